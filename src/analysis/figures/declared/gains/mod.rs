//! The figures that say how strong the beam is.

pub mod beam_angle;
pub mod directivity;
pub mod eirp;
pub mod gain;
pub mod gain_loss;
pub mod white_noise_gain;
