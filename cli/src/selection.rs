//! The flags `--include` and `--exclude`.

use tecton_suite::Selection;

#[derive(clap::Args)]
#[group(id = "selection")]
pub struct Args {
    /// Test only the operations that match, such as 'GET /notes*'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,
    /// Leave out the operations that match, such as 'POST /logout'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
}

impl Args {
    pub fn selection(&self) -> Selection {
        Selection::new(&self.include, &self.exclude)
    }
}
