//! An output folder that release 0.1.0 wrote, in `tests/released`, verifies, reruns and keeps its rows.

use std::fs::{self, File};
use std::path::Path;

use arrow_array::RecordBatch;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

use crate::support::Project;

const PARTS: [&str; 2] = [
    "out/store/instrument=monitor/night1-csv-f278f3d6.parquet",
    "out/store/instrument=monitor/night2-csv-ffa02a6b.parquet",
];

fn released() -> Project {
    fn copy(from: &Path, to: &Path) {
        if from.is_file() {
            fs::copy(from, to).unwrap();
            return;
        }
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap() {
            let name = entry.unwrap().file_name();
            copy(&from.join(&name), &to.join(&name));
        }
    }
    let project = Project::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0");
    copy(&folder, &project.path(""));
    project
}

fn read(project: &Project, name: &str) -> RecordBatch {
    let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(project.path(name)).unwrap());
    builder.unwrap().build().unwrap().next().unwrap().unwrap()
}

/// Later releases may add keys, but every earlier one keeps its value.
fn assert_holds(later: &Value, earlier: &Value, path: &str) {
    match earlier {
        Value::Object(keys) => keys
            .iter()
            .for_each(|(key, value)| assert_holds(&later[key], value, &format!("{path}/{key}"))),
        Value::Array(items) => (0..)
            .zip(items)
            .for_each(|(i, item)| assert_holds(&later[i], item, &format!("{path}/{i}"))),
        Value::Number(number) => {
            let ratio = later.as_f64().unwrap_or(f64::NAN) / number.as_f64().unwrap();
            assert!(
                later == earlier || (ratio - 1.0).abs() < 1e-9,
                "{path} was {earlier}, and is {later}"
            );
        }
        _ => assert_eq!(later, earlier, "{path}"),
    }
}

#[test]
fn a_released_folder_verifies_and_reruns_with_its_rows_and_results() {
    let project = released();
    project.rytov(&["verify", "out"]).succeeded();
    let parts = PARTS.map(|name| read(&project, name));
    let mut summary = project.summary();
    summary.as_object_mut().unwrap().remove("warnings");

    assert_holds(&project.analyse(), &summary, "");

    project.rytov(&["verify", "out"]).succeeded();
    for (name, earlier) in PARTS.iter().zip(parts) {
        let later = read(&project, name);
        for (field, column) in earlier.schema().fields().iter().zip(earlier.columns()) {
            assert_eq!(later.column_by_name(field.name()), Some(column), "{field}");
        }
    }
}

#[test]
fn a_released_store_stands_in_for_its_logs_with_its_profiles() {
    let project = released();
    let earlier = project.summary()["instruments"]["monitor"].take();
    fs::rename(project.path("out"), project.path("old")).unwrap();
    let text = project.read("campaign.toml");
    let text = text.replace("night*.csv", "old/store/*/*.parquet");

    let later = project.write("campaign.toml", text).analyse();

    for key in ["statistics", "layers", "weather"] {
        assert_holds(&later["instruments"]["monitor"][key], &earlier[key], key);
    }
}
