//! A FITS cube of frames, read a few frames at a time.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use fitsrs::card::Value;
use fitsrs::{Fits, HDU};
use ndarray::ArrayView2;

use crate::error::{Error, Result};
use crate::optics::propagation::kernels::vectorised;
use crate::text::contain;

/// The most pixels in a frame: 64 megapixels.
const MAX_PIXELS: u64 = 1 << 26;

pub(crate) struct Cube {
    path: PathBuf,
    /// The image's own cards, over those of the primary header.
    cards: BTreeMap<String, Value>,
    data_offset: u64,
    bitpix: i32,
    pub width: usize,
    pub height: usize,
    pub frames: usize,
    scale: f32,
    zero: f32,
    /// The stored integer that marks a pixel as undefined.
    blank: Option<i64>,
}

impl Cube {
    /// Opens the first image of three axes, and checks that the file holds all of it.
    pub fn open(path: &Path) -> Result<Self> {
        contain(path, "FITS", || Self::read_header(path)).map_err(|error| error.in_file(path))
    }

    fn read_header(path: &Path) -> Result<Self> {
        let io = |error| Error::io(path, error);
        let file = File::open(path).map_err(io)?;
        let bytes = file.metadata().map_err(io)?.len();
        if !is_fits(path) {
            return Err(Error::data("this is not a FITS file")
                .with_help("unpack it if it is compressed, or leave it out of `files`"));
        }
        let mut cards = BTreeMap::new();
        for unit in Fits::from_reader(BufReader::new(file)) {
            let unit =
                unit.map_err(|error| damaged(format!("its header cannot be read ({error})")))?;
            let (HDU::Primary(unit) | HDU::XImage(unit)) = unit else {
                continue;
            };
            let (header, data_offset) = (unit.get_header(), unit.get_data_unit_byte_offset());
            cards.extend(
                header
                    .iter()
                    .map(|(key, value)| (key.to_string(), value.clone())),
            );
            let &[width, height, frames] = header.get_xtension().get_naxis() else {
                continue;
            };
            if !(1..=MAX_PIXELS).contains(&width.saturating_mul(height)) || frames == 0 {
                return Err(damaged(format!(
                    "its header declares {frames} frames of {width} × {height} pixels"
                )));
            }
            let bitpix = header.get_xtension().get_bitpix() as i32;
            let held = bytes.saturating_sub(data_offset)
                / (width * height * u64::from(bitpix.unsigned_abs() / 8));
            if held < frames {
                return Err(damaged(format!(
                    "it is cut short, and holds {held} of its {frames} frames"
                )));
            }
            let [width, height, frames] = [width, height, frames].map(|size| size as usize);
            let mut cube = Self {
                path: path.into(),
                cards,
                data_offset,
                bitpix,
                width,
                height,
                frames,
                scale: 1.0,
                zero: 0.0,
                blank: None,
            };
            cube.scale = cube.number(&["BSCALE"])?.unwrap_or(1.0) as f32;
            cube.zero = cube.number(&["BZERO"])?.unwrap_or(0.0) as f32;
            if bitpix > 0 {
                cube.blank = cube.number(&["BLANK"])?.map(|blank| blank as i64);
            }
            return Ok(cube);
        }
        Err(Error::data("the file holds no cube of frames")
            .with_help("stack the frames along NAXIS3, without tile compression"))
    }

    fn card<'a>(&self, keys: &[&'a str]) -> Option<(&'a str, &Value)> {
        keys.iter().find_map(|&key| {
            self.cards
                .get(key)
                .filter(|value| !matches!(value, Value::Undefined))
                .map(|value| (key, value))
        })
    }

    /// The value of the first of `keys` that the header has.
    pub fn number(&self, keys: &[&str]) -> Result<Option<f64>> {
        let read = |(key, value): (&str, &Value)| {
            let number = match value {
                Value::Integer { value, .. } => Some(*value as f64),
                Value::Float { value, .. } => Some(*value),
                Value::String { value, .. } => value.trim().parse().ok(),
                _ => None,
            };
            number
                .filter(|number| number.is_finite())
                .ok_or_else(|| Error::data(format!("the header's {key} is not a number")))
        };
        self.card(keys).map(read).transpose()
    }

    pub fn text(&self, keys: &[&str]) -> Option<&str> {
        match self.card(keys)? {
            (_, Value::String { value, .. }) => Some(value.trim()).filter(|text| !text.is_empty()),
            _ => None,
        }
    }

    /// The largest count that a pixel can hold.
    pub fn full_scale(&self) -> f64 {
        let stored = match self.bitpix {
            8 => 255.0,
            bits @ 1.. => 2f64.powi(bits - 1) - 1.0,
            _ => return f64::INFINITY,
        };
        stored * f64::from(self.scale) + f64::from(self.zero)
    }

    /// Hands each of the `frames` to `visit`, in counts and indexed by row and column.
    /// An undefined pixel is NaN.
    pub fn read(
        &self,
        frames: impl IntoIterator<Item = usize>,
        mut visit: impl FnMut(ArrayView2<f32>) -> Result<()>,
    ) -> Result<()> {
        let io = |error| Error::io(&self.path, error);
        let mut file = File::open(&self.path).map_err(io)?;
        let mut pixels = vec![0.0; self.width * self.height];
        let mut bytes = vec![0; pixels.len() * (self.bitpix.unsigned_abs() / 8) as usize];
        for frame in frames {
            file.seek(SeekFrom::Start(
                self.data_offset + frame as u64 * bytes.len() as u64,
            ))
            .map_err(io)?;
            file.read_exact(&mut bytes).map_err(io)?;
            match self.bitpix {
                8 => self.decode(&bytes, &mut pixels, |[byte]| f32::from(byte)),
                16 => self.decode(&bytes, &mut pixels, |bytes| {
                    f32::from(i16::from_be_bytes(bytes))
                }),
                32 => self.decode_wide(&bytes, &mut pixels, |bytes| {
                    f64::from(i32::from_be_bytes(bytes))
                }),
                64 => self.decode_wide(&bytes, &mut pixels, |bytes| {
                    i64::from_be_bytes(bytes) as f64
                }),
                -32 => self.decode(&bytes, &mut pixels, f32::from_be_bytes),
                _ => self.decode_wide(&bytes, &mut pixels, f64::from_be_bytes),
            }
            self.mark_blanks(&bytes, &mut pixels);
            let frame = ArrayView2::from_shape((self.height, self.width), &pixels);
            visit(frame.map_err(|error| damaged(error.to_string()))?)?;
        }
        Ok(())
    }

    fn mark_blanks(&self, bytes: &[u8], pixels: &mut [f32]) {
        let Some(blank) = self.blank.map(i64::to_be_bytes) else {
            return;
        };
        let blank = &blank[blank.len() - self.bitpix as usize / 8..];
        for (pixel, stored) in pixels.iter_mut().zip(bytes.chunks_exact(blank.len())) {
            if stored == blank {
                *pixel = f32::NAN;
            }
        }
    }

    fn decode<const N: usize>(
        &self,
        bytes: &[u8],
        pixels: &mut [f32],
        stored: impl Fn([u8; N]) -> f32,
    ) {
        let (scale, zero) = (self.scale, self.zero);
        vectorised(
            #[inline(always)]
            || {
                for (pixel, &bytes) in pixels.iter_mut().zip(bytes.as_chunks().0) {
                    *pixel = stored(bytes) * scale + zero;
                }
            },
        );
    }

    /// Unsigned 32-bit counts are stored less 2³¹, and so need the offset added in full precision.
    fn decode_wide<const N: usize>(
        &self,
        bytes: &[u8],
        pixels: &mut [f32],
        stored: impl Fn([u8; N]) -> f64,
    ) {
        for (pixel, &bytes) in pixels.iter_mut().zip(bytes.as_chunks().0) {
            *pixel = (stored(bytes) * f64::from(self.scale) + f64::from(self.zero)) as f32;
        }
    }
}

pub(crate) fn is_fits(path: &Path) -> bool {
    let mut signature = [0; 9];
    File::open(path)
        .and_then(|mut file| file.read_exact(&mut signature))
        .is_ok()
        && &signature == b"SIMPLE  ="
}

fn damaged(why: String) -> Error {
    Error::data(format!("the cube is damaged: {why}"))
        .with_help("copy it from the camera again, or leave it out of `files`")
}
