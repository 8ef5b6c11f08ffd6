//! Generates `schemas/` from the code, and tests that the files there are current.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

use super::{era5, link, logs, site, summary, turbulence};
use crate::campaign::CampaignFile;
use crate::store::manifest::Manifest;
use crate::store::schema;

fn of<T: JsonSchema>(settings: SchemaSettings) -> Value {
    settings
        .into_generator()
        .into_root_schema_for::<T>()
        .to_value()
}

fn generated() -> BTreeMap<String, String> {
    let written = || SchemaSettings::default().for_serialize();
    let documents = [
        ("campaign", of::<CampaignFile>(SchemaSettings::default())),
        ("summary", of::<summary::Summary>(written())),
        ("manifest", of::<Manifest>(written())),
    ];
    let stages = [
        logs::table_schemas(),
        turbulence::table_schemas(),
        era5::table_schemas(),
        link::table_schemas(),
        site::table_schemas(),
    ];
    let tables = stages.into_iter().flatten().chain([schema::store()]);
    let tables = tables.map(|table| (format!("table-{}", table.name), table.json_schema()));
    let all = documents
        .into_iter()
        .map(|(name, schema)| (name.to_owned(), schema))
        .chain(tables);
    all.map(|(name, schema)| {
        (
            format!("{name}.schema.json"),
            serde_json::to_string_pretty(&schema).unwrap() + "\n",
        )
    })
    .collect()
}

#[test]
fn schemas_are_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("schemas");
    let generated = generated();
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        generated
            .iter()
            .for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    }
    let mut stored: Vec<String> = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    stored.sort();
    let fix = "run `UPDATE_SCHEMAS=1 cargo test schemas_are_current`";
    assert_eq!(
        stored,
        generated.keys().cloned().collect::<Vec<_>>(),
        "{fix}"
    );
    for (name, text) in generated {
        assert!(
            fs::read_to_string(folder.join(&name))
                .unwrap()
                .lines()
                .eq(text.lines()),
            "schemas/{name} is stale: {fix}"
        );
    }
}
