//! A page: sections of plots, tables and text, written as one HTML file with no script.

use std::io;
use std::path::{Path, PathBuf};

use askama::Template;
use tecton_suite::file;

use crate::plot::{self, Plot};
use crate::table::Table;

/// A page that needs no other file.
#[derive(Template)]
#[template(path = "page.html")]
pub struct Page {
    pub title: String,
    /// What was run, and when.
    pub facts: Vec<String>,
    pub headline: String,
    pub findings: Vec<String>,
    pub caveats: Vec<String>,
    /// What follows the headline at once.
    pub opening: Vec<Block>,
    pub sections: Vec<Section>,
    pub formats: Formats,
}

/// A part of the page with an entry in its contents.
pub struct Section {
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

impl Section {
    /// A section, unless there is nothing to put in it.
    pub fn of(title: &'static str, blocks: Vec<Block>) -> Option<Self> {
        (!blocks.is_empty()).then_some(Self { title, blocks })
    }

    fn anchor(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }
}

pub enum Block {
    Heading(String),
    Text(String),
    Command(String),
    /// Plots of one panel share a row, and larger ones take a row each.
    Plots(Vec<Plot>),
    /// A table, and whether it starts open.
    Table(Table, bool),
    Faults(Vec<FaultEntry>),
    Links(Vec<Link>),
}

impl Block {
    /// A table in plain sight, unless it has no rows.
    pub fn open(table: Table) -> Option<Self> {
        (!table.rows.is_empty()).then(|| Self::Table(table.pruned(), true))
    }

    /// A table that shows only its title at first, unless it has no rows.
    pub fn folded(table: Table) -> Option<Self> {
        (!table.rows.is_empty()).then(|| Self::Table(table.pruned(), false))
    }

    /// Those of the plots that have a panel.
    pub fn plots(plots: impl IntoIterator<Item = Plot>) -> Option<Self> {
        let plots: Vec<Plot> = plots
            .into_iter()
            .filter(|plot| !plot.panels.is_empty())
            .collect();
        (!plots.is_empty()).then_some(Self::Plots(plots))
    }
}

/// One fault, with all that it takes to see it again.
pub struct FaultEntry {
    pub id: String,
    pub cause: String,
    pub operations: Vec<String>,
    pub found_by: String,
    /// The strategy that made the smallest request, or nothing where no suite says.
    pub strategy: String,
    pub request: String,
    pub curl: String,
    pub replay: String,
    pub trace: String,
}

/// A line of links to files beside the page.
#[derive(Clone)]
pub struct Link {
    pub label: String,
    /// Each link's text and relative address.
    pub files: Vec<(&'static str, String)>,
}

/// The files that plots and tables are written as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formats {
    All,
    /// SVG and CSV, which are small and which Git can compare.
    Text,
}

impl Page {
    /// Writes `index.html`, and every plot and table in each of its formats. Gives the page's path.
    pub fn write(&self, folder: &Path) -> io::Result<PathBuf> {
        for block in self.parts().flat_map(|(_, blocks)| blocks) {
            match block {
                Block::Plots(plots) => {
                    for plot in plots {
                        let path = |format| folder.join(format!("plots/{}.{format}", plot.name));
                        let sheet = plot.sheet();
                        file::write(&path("svg"), sheet.svg()?)?;
                        if self.has_all_formats() {
                            file::write(&path("png"), sheet.png()?)?;
                        }
                    }
                }
                Block::Table(table, _) => {
                    let path = |format| folder.join(format!("tables/{}.{format}", table.name));
                    file::write_with(&path("csv"), |out| table.write_csv(out))?;
                    if self.has_all_formats() {
                        file::write(&path("md"), table.markdown())?;
                        file::write(&path("tex"), table.latex())?;
                    }
                }
                _ => {}
            }
        }
        let path = folder.join("index.html");
        file::write(
            &path,
            crate::escape::lines(&self.render().map_err(io::Error::other)?),
        )?;
        Ok(path)
    }

    fn has_all_formats(&self) -> bool {
        self.formats == Formats::All
    }

    /// The opening, which has no heading, and then the sections.
    fn parts(&self) -> impl Iterator<Item = (Option<&Section>, &[Block])> {
        let sections = self
            .sections
            .iter()
            .map(|section| (Some(section), &section.blocks[..]));
        std::iter::once((None, &self.opening[..])).chain(sections)
    }

    fn style(&self) -> String {
        let sheet = include_str!("../templates/page.css");
        format!(
            "{sheet}@media screen and (prefers-color-scheme: dark) {{{}}}",
            plot::dark_rules()
        )
    }
}
