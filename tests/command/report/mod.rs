//! The figures, tables and page that a run writes.

mod names;
mod outputs;
mod theory;

use std::fs;

use crate::support::{Project, SITE};

/// Small SVG-only figures keep these tests quick.
const SVG_ONLY: &str = "[theme]\nformats = [\"svg\"]\n";

/// A campaign of one instrument, which logs r0 at zenith every ten minutes from noon.
fn campaign(name: &str, r0_m: &[f64], rest: &str) -> Project {
    let row = |(row, r0_m): (usize, &f64)| {
        format!("2023-11-05T{}:{}0:00Z,{r0_m}\n", 12 + row / 6, row % 6)
    };
    let project = Project::new();
    project.write(
        "log.csv",
        "time,r0_m\n".to_owned() + &r0_m.iter().enumerate().map(row).collect::<String>(),
    );
    let instrument = format!(
        "name = {name:?}\nfiles = [\"log.csv\"]\nwavelength_nm = 500\nreference = \"zenith\""
    );
    project.write(
        "campaign.toml",
        format!("name = {name:?}\nsynthetic = true\n{SITE}[[instrument]]\n{instrument}\n{rest}"),
    );
    project
}

/// Twelve hours in which r0 runs from 5 to 13 cm again and again, so that its median is 9 cm.
fn sawtooth() -> Vec<f64> {
    (0..72).map(|row| f64::from(5 + row % 9) / 100.0).collect()
}

/// The names of the files in a folder of the project, sorted.
fn listing(project: &Project, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(project.path(folder)).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}
