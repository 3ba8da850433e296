//! Ctrl-C, where there are no other signals.

use std::io;

use super::request::Request;

pub fn on_signals(mut handle: impl FnMut(Request) + Send + 'static) -> io::Result<()> {
    ctrlc::set_handler(move || handle(Request::Stop)).map_err(io::Error::other)
}

pub fn survive_file_size_limit() {}
