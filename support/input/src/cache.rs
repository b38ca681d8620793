//! Where downloaded tools, built services and model answers are kept between runs.

use std::path::PathBuf;

/// `$TECTON_CACHE`, or `tecton` in the user's cache folder. It may not exist yet.
pub fn cache_dir() -> PathBuf {
    let folder = match std::env::var_os("TECTON_CACHE") {
        Some(folder) if !folder.is_empty() => PathBuf::from(folder),
        _ => dirs::cache_dir()
            .unwrap_or_else(std::env::temp_dir)
            .join("tecton"),
    };
    // Child processes run in folders of their own, where a relative path would mean another place.
    std::path::absolute(&folder).unwrap_or(folder)
}
