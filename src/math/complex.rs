//! Complex numbers as vectors in the plane.

pub type Complex = num_complex::Complex64;

/// The part of `z` along the unit vector `along`.
pub fn dot(z: Complex, along: Complex) -> f64 {
    z.re * along.re + z.im * along.im
}

/// Positive where `b` lies counter-clockwise of `a`.
pub fn cross(a: Complex, b: Complex) -> f64 {
    a.re * b.im - a.im * b.re
}

/// The magnitude without `hypot`'s slow guard against overflow, which levels near 1 never need.
pub fn length(z: Complex) -> f64 {
    z.norm_sqr().sqrt()
}

/// The number at a length of 1; zero gives 1.
pub fn unit(number: Complex) -> Complex {
    let size = number.norm();
    if size > 1e-300 {
        number / size
    } else {
        Complex::ONE
    }
}
