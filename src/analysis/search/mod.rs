//! Where to look, and what is highest there. Everything here takes a pattern and a region, and never a job.
//!
//! | part | does |
//! |---|---|
//! | `directions` | describes scans, and the continuous regions between their samples |
//! | `objective` | says what a search seeks |
//! | `peak_search` | samples single patterns for their highest lobes |
//! | `certify` | proves the extreme of a bound over a region |
//! | `mainlobe` | finds the nominal beam, and the sidelobe region around it |
//! | `own_lobes` | tells a built array's beam from its sidelobes |

pub mod certify;
pub mod directions;
pub mod mainlobe;
pub mod objective;
pub mod own_lobes;
pub mod peak_search;
