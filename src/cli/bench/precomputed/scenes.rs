//! The maps of sections 4.2, 4.6, 4.7, 4.9 and 6.2. The start is always the middle cell.

use crate::map::{Grid, Lattice};
use rand::{Rng, rngs::SmallRng};

/// Obstacles, with sizes in cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Square(i32),
    /// One cell thick: lengthwise, crosswise or oblique.
    Long(i32),
    /// One cup, whose middle is this far ahead of the start and whose mouth faces away.
    Concave(i32),
    /// One disc, just ahead of the start.
    Convex,
}

impl Shape {
    pub fn name(self) -> String {
        match self {
            Self::Square(side) => format!("square {side}"),
            Self::Long(length) => format!("long {length}"),
            Self::Concave(0) => "concave, inside".into(),
            Self::Concave(_) => "concave, outside".into(),
            Self::Convex => "convex".into(),
        }
    }

    /// A map of 10 cm cells. Squares and long obstacles are strewn until they cover `rate` of it.
    pub fn map(self, side: i32, rate: f64, rng: &mut SmallRng) -> Grid<bool> {
        let lattice =
            Lattice { resolution: 0.1, width: side as usize, height: side as usize, ..Lattice::default() };
        let (mut map, middle, mut walls) = (Grid::filled(lattice, true), side / 2, 0);
        let square = |side: i32| (0..side * side).map(move |cell| [cell % side, cell / side]);
        loop {
            let mut corner = |size: i32| [(); 2].map(|()| rng.random_range(1 - size..side));
            let about_start = square(side).map(|cell| cell.map(|part| part - middle));
            let ([x, y], cells): (_, Vec<_>) = match self {
                Self::Square(_) | Self::Long(_) if f64::from(walls) >= rate * f64::from(side * side) => {
                    return map;
                }
                Self::Square(size) => (corner(size), square(size).collect()),
                Self::Long(size) => {
                    let (corner, [dx, dy]) = (corner(size), [[1, 0], [0, 1], [1, 1]][rng.random_range(0..3)]);
                    (corner, (0..size).map(|step| [step * dx, step * dy]).collect())
                }
                Self::Concave(ahead) => {
                    let is_cup = |[x, y]: &[i32; 2]| x.abs().max(y.abs()) == 7 && (*x < 7 || y.abs() > 3);
                    ([middle + ahead, middle], about_start.filter(is_cup).collect())
                }
                Self::Convex => {
                    ([middle + 11, middle], about_start.filter(|[x, y]| x * x + y * y <= 64).collect())
                }
            };
            for [x, y] in cells.into_iter().map(|[dx, dy]| [x + dx, y + dy]) {
                let is_by_start = (x - middle).abs().max((y - middle).abs()) <= 1;
                if (0..side).contains(&x) && (0..side).contains(&y) && !is_by_start {
                    walls += i32::from(std::mem::take(&mut map.cells[(y * side + x) as usize]));
                }
            }
            if matches!(self, Self::Concave(_) | Self::Convex) {
                return map;
            }
        }
    }
}
