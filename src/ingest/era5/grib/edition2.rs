//! GRIB edition 2.

use grib_reader::data::bitmap_payload;
use grib_reader::sections::{SectionRef, index_fields};
use grib_reader::{
    FixedSurface, Identification, ProductDefinition, ProductDefinitionTemplate as Template,
    ReferenceTime, StatisticalInterval,
};

use super::parameter::{Code, Level, Parameter};
use super::{GribField, MarsLabels, unix_s};
use crate::ingest::era5::extract::Averaging;

/// Under this discipline ECMWF files its edition 1 tables.
const ECMWF_TABLES: u8 = 192;

pub(super) fn fields(message: &[u8]) -> grib_reader::Result<Vec<GribField<'_>>> {
    let bytes = |section: SectionRef| &message[section.offset..section.offset + section.length];
    let mut fields = Vec::new();
    for sections in index_fields(message)? {
        let identification = Identification::parse(bytes(sections.identification))?;
        let product = ProductDefinition::parse(bytes(sections.product))?;
        let (category, number) = (product.parameter_category, product.parameter_number);
        let code = match message[6] {
            ECMWF_TABLES => Code::Table(category, number),
            discipline => Code::Wmo(discipline, category, number),
        };
        let member = match &product.template {
            Template::IndividualEnsembleForecast(one) => one.perturbation_number.into(),
            Template::EnsembleStatisticalProcess(one) => one.ensemble.perturbation_number.into(),
            Template::DerivedForecast(_) => MarsLabels::ENSEMBLE_MEAN,
            _ => 0,
        };
        let labels = match sections.local_use.and_then(|local| bytes(local).get(9..17)) {
            Some(&[kind_high, kind_low, high, low, ref expver @ ..])
                if identification.center_id == MarsLabels::ECMWF =>
            {
                let kind = u16::from_be_bytes([kind_high, kind_low]);
                MarsLabels::new(kind, u16::from_be_bytes([high, low]), expver, member)
            }
            _ => MarsLabels {
                member,
                ..MarsLabels::default()
            },
        };
        fields.push(GribField {
            edition: 2,
            parameter: Parameter {
                code,
                level: level(&product),
            },
            time: time(&identification, &product),
            labels,
            grid: bytes(sections.grid),
            bitmap: sections
                .bitmap
                .map(bytes)
                .map(bitmap_payload)
                .transpose()?
                .flatten(),
            packing: bytes(sections.data_representation),
            decimal_scale: 0,
            data: &bytes(sections.data)[5..],
        });
    }
    Ok(fields)
}

/// By WMO code table 4.5.
fn level(product: &ProductDefinition) -> Level {
    let kind = |surface: Option<&FixedSurface>| surface.map(|surface| surface.surface_type);
    let first = product.first_surface();
    let value = first
        .and_then(FixedSurface::scaled_value_f64)
        .map_or(0, |v| v.round() as u32);
    match (kind(first), kind(product.second_surface())) {
        (Some(1 | 10 | 200), None | Some(8 | 255)) => Level::Surface,
        (Some(100), None | Some(255)) => Level::PressurePa(value),
        (Some(103), None | Some(255)) => Level::HeightM(value),
        (Some(105), _) => Level::Model,
        _ => Level::Other,
    }
}

fn time(from: &Identification, product: &ProductDefinition) -> Option<(i64, Averaging)> {
    let reference = ReferenceTime {
        year: from.reference_year,
        month: from.reference_month,
        day: from.reference_day,
        hour: from.reference_hour,
        minute: from.reference_minute,
        second: from.reference_second,
    };
    let (unit, lead) = (product.forecast_time_unit()?, product.forecast_time()?);
    let start_s = unix_s(reference.checked_add_forecast_time(unit, lead.into())?)?;
    let mean = |interval: &StatisticalInterval| {
        let is_mean = interval.time_ranges.first()?.type_of_statistical_processing == 0;
        let span_s = unix_s(interval.end_of_overall_time_interval)? - start_s;
        Some((
            start_s,
            Averaging::of_means_over(span_s).filter(|_| is_mean)?,
        ))
    };
    match &product.template {
        Template::AnalysisOrForecast(_) | Template::IndividualEnsembleForecast(_) => {
            Some((start_s, Averaging::Instants))
        }
        Template::DerivedForecast(of_members) if of_members.derived_forecast_type == 0 => {
            Some((start_s, Averaging::Instants))
        }
        Template::StatisticalProcess(process) => mean(&process.interval),
        Template::EnsembleStatisticalProcess(process) => mean(&process.interval),
        _ => None,
    }
}
