//! From values to places on the page.

/// The blank between two pieces of a broken axis.
const BREAK_PT: f64 = 4.0;

/// Maps values to points along one axis.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scale {
    log: bool,
    pub pieces: Vec<Piece>,
}

/// An unbroken stretch of an axis: `min` lies at `from`, and `max` at `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub min: f64,
    pub max: f64,
    pub from: f64,
    pub to: f64,
}

impl Scale {
    /// Lays the ascending intervals of `domain` from `from` to `to`, all at one scale.
    pub fn new(domain: &[(f64, f64)], log: bool, from: f64, to: f64) -> Self {
        let total: f64 = domain.iter().map(|(min, max)| max - min).sum();
        let length = to - from - BREAK_PT * domain.len().saturating_sub(1) as f64;
        let mut start = from;
        let lay = |&(min, max): &(f64, f64)| {
            let piece = Piece {
                min,
                max,
                from: start,
                to: start + length * ((max - min) / total),
            };
            start = piece.to + BREAK_PT;
            piece
        };
        Self {
            log,
            pieces: domain.iter().map(lay).collect(),
        }
    }

    pub fn min(&self) -> f64 {
        self.pieces[0].min
    }

    pub fn max(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].max
    }

    pub fn length(&self) -> f64 {
        (self.pieces[self.pieces.len() - 1].to - self.pieces[0].from).abs()
    }

    pub fn is_log(&self) -> bool {
        self.log
    }

    /// The piece that holds `value`, or else the next one.
    pub fn piece_of(&self, value: f64) -> usize {
        self.pieces
            .partition_point(|piece| piece.max < value)
            .min(self.pieces.len() - 1)
    }

    pub fn shows(&self, value: f64) -> bool {
        let piece = self.pieces[self.piece_of(value)];
        let slack = 1e-9
            * if self.log {
                piece.min
            } else {
                piece.max - piece.min
            };
        value >= piece.min - slack && value <= piece.max + slack.max(1e-12 * piece.max.abs())
    }

    /// Where `value` lies. It is not finite for a value that has no place, such as 0 on a log axis.
    pub fn at(&self, value: f64) -> f64 {
        let index = self.piece_of(value);
        let Piece { min, max, from, to } = self.pieces[index];
        if index > 0 && value < min {
            return from - BREAK_PT / 2.0;
        }
        let share = if self.log {
            (value.ln() - min.ln()) / (max.ln() - min.ln())
        } else {
            (value - min) / (max - min)
        };
        from + share * (to - from)
    }

    /// Like [`Scale::at`], but held within the axis: the foot of a bar on a log axis is its end.
    pub fn within(&self, value: f64) -> f64 {
        self.at(value.max(self.min()).min(self.max()))
    }
}
