//! Models and checks of the real-time framings.
