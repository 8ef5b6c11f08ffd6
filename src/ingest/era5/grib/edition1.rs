//! GRIB edition 1, in which the Climate Data Store delivers ERA5.

use grib_reader::grib1::{ProductDefinition, bitmap_payload, parse_message_sections};
use grib_reader::sections::SectionRef;

use super::parameter::{Code, Level, Parameter};
use super::{GribField, MarsLabels, unix_s};
use crate::ingest::era5::extract::Averaging;

pub(super) fn field(message: &[u8]) -> grib_reader::Result<GribField<'_>> {
    let sections = parse_message_sections(message)?;
    let bytes = |section: SectionRef| &message[section.offset..section.offset + section.length];
    let product = &sections.product;
    let level = match product.level_type {
        1 | 200 => Level::Surface,
        100 => Level::PressurePa(u32::from(product.level_value) * 100),
        105 => Level::HeightM(product.level_value.into()),
        109 => Level::Model,
        _ => Level::Other,
    };
    let code = Code::Table(product.table_version, product.parameter_number);
    let labels = match bytes(sections.pds).get(42..50) {
        Some(&[kind, high, low, ref expver @ .., member])
            if u16::from(product.center_id) == MarsLabels::ECMWF =>
        {
            MarsLabels::new(
                kind.into(),
                u16::from_be_bytes([high, low]),
                expver,
                member.into(),
            )
        }
        _ => MarsLabels::default(),
    };
    Ok(GribField {
        edition: 1,
        parameter: Parameter { code, level },
        time: time(product),
        labels,
        grid: sections.grid.map(bytes).unwrap_or_default(),
        bitmap: sections
            .bitmap
            .map(bytes)
            .map(bitmap_payload)
            .transpose()?
            .flatten(),
        packing: bytes(sections.data),
        decimal_scale: product.decimal_scale,
        data: bytes(sections.data).get(11..).unwrap_or_default(),
    })
}

/// By WMO code table 5, the time range indicator.
fn time(product: &ProductDefinition) -> Option<(i64, Averaging)> {
    let after = |lead: u32| {
        let start = product.reference_time;
        match lead {
            0 => unix_s(start),
            _ => (start.checked_add_forecast_time_by_edition(
                1,
                product.forecast_time_unit,
                lead.into(),
            ))
            .and_then(unix_s),
        }
    };
    match product.time_range_indicator {
        0 | 1 | 10 => Some((after(product.forecast_time()?)?, Averaging::Instants)),
        // Means of a month's analyses or forecasts, stamped with the first of them.
        113 | 123 => Some((after(product.p1.into())?, Averaging::MonthlyMeans)),
        _ => None,
    }
}
