//! The flag `--auth`, which several commands take.

use std::path::Path;

use tecton_service::Auth;

use crate::exit::Stop;

/// The users in the file, or none if there is no file.
pub fn load(path: Option<&Path>) -> Result<Auth, Stop> {
    path.map_or_else(|| Ok(Auth::default()), Auth::load)
        .map_err(Stop::bad_input)
}
