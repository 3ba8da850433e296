//! Pacing, and bundles of links.
