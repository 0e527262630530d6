//! The words that headings are made of, each with its synonyms. Every reader takes its words from here.
//!
//! A word is in lower case. Where a whole name is compared, its words are run together, as in `serialnumber`.

pub type Synonyms = &'static [&'static str];

macro_rules! vocabulary {
    ($($(#[$doc:meta])* $name:ident: $($word:literal)*;)*) => {
        $($(#[$doc])* pub const $name: Synonyms = &[$($word),*];)*
    };
}

vocabulary! {
    /// Words that add nothing to a heading's meaning.
    FILLERS: "pos" "position" "positions" "coord" "coordinate" "norm" "normalised" "normalized" "element" "mic"
        "sensor" "antenna" "rel" "relative";

    /// Words that say a column is neither a name nor an index.
    MEANINGFUL: "x" "y" "z" "w" "weight" "amplitude" "amp" "gain" "phase" "delay" "tilt" "facing" "normal" "module"
        "error" "tol" "tolerance" "azimuth" "elevation" "height" "altitude" "enabled" "az" "el" "angle" "radius"
        "range" "theta" "phi" "rho" "lat" "lon" "latitude" "longitude" "attenuation" "real";

    /// Words in brackets that name a polarisation or a plane, and no unit.
    DIRECTIONS: "left" "right" "lhcp" "rhcp" "horizontal" "vertical" "total" "east" "north" "up" "plane" "re" "im"
        "imag";

    /// Units that are not converted. They are listed so that round brackets do not hide them as a remark.
    UNSUPPORTED_UNITS: "dm" "yd" "grad" "gon" "turns" "arcmin" "np" "neper" "bar";

    /// Words that make decibels a loss.
    LOSS: "attenuation" "atten" "att" "loss" "isolation";

    /// Words that make a column the half-width of an error, or its standard deviation.
    TOLERANCE: "error" "errors" "err" "tol" "tolerance" "limit";
    SIGMA: "sigma" "rms" "std" "σ";

    /// A column that counts the rows of any table.
    ANY_INDEX: "" "index" "idx" "i" "n" "no" "nr" "id" "row" "number" "channel" "ch" "job";

    /// The element that a row is of, and its unit.
    ELEMENT: "element" "elem" "elementid" "elementno" "elementnumber" "elementindex" "channel" "ch" "index" "idx";
    ELEMENT_BY_KIND: "port" "portno" "portnumber" "chan" "channelid" "channelno" "channelnumber" "channelindex" "mic" "microphone" "sensor" "antenna" "ant"
        "hydrophone" "transducer" "el";
    TRANSMITTER: "transmitter" "tx";
    RECEIVER: "receiver" "rx";
    SERIAL: "serial" "serialnumber" "serialno" "sn" "unit" "unitid";
    MODULE: "module" "moduleid" "subarray";
    FREQUENCY: "frequency" "freq" "f";

    /// Positions.
    X: "x" "e" "east" "easting";
    Y: "y" "n" "north" "northing";
    Z: "z" "u" "up";
    RANGE: "range" "r";
    LATITUDE: "latitude" "lat";
    LONGITUDE: "longitude" "lon" "long" "lng";
    HEIGHT: "height" "altitude" "alt" "elev" "h";

    /// Angles.
    THETA: "theta" "θ";
    PHI: "phi" "φ";
    AZIMUTH: "azimuth" "az";
    ELEVATION: "elevation" "el";

    /// A channel's weight, and the parts of a complex number.
    WEIGHT: "weight" "weights" "taper" "shading" "apodization" "apodisation";
    AMPLITUDE: "amplitude" "amp" "magnitude" "mag";
    GAIN: "gain" "gainoffset" "gainerror";
    RESPONSE: "response" "s21" "s21mag" "s21magnitude" "s21gain" "insertionloss" "level" "sensitivity" "cal" "correction"
        "amplitudeerror" "amplitudeoffset" "ampl";
    PHASE: "phase" "weightphase" "phaseoffset" "phaseerror" "s21phase";
    REAL: "re" "real";
    IMAGINARY: "im" "imag" "imaginary";
    WEIGHT_REAL: "weightre" "weightreal" "wre";
    WEIGHT_IMAGINARY: "weightim" "weightimag" "wim";
    PATTERN_FILE: "pattern" "patternfile" "filename" "file";

    /// The columns of a solver's pattern.
    PATTERN_LEVEL: "abs" "mag" "magnitude" "amplitude" "level" "gain" "directivity" "total" "attenuation" "loss"
        "power";
    PATTERN_PHASE: "phase" "ang" "cang" "arg";

    /// HFSS's `rEX` is missing, since that is Cartesian and not Ludwig's x.
    LUDWIG_X: "x" "ex" "l3x" "horiz" "horizontal";
    LUDWIG_Y: "y" "ey" "l3y" "verti" "vertical";
    RIGHT_HAND: "rhcp" "rhc" "right";
    LEFT_HAND: "lhcp" "lhc" "left";

    /// What solvers write in front of a polarisation, as in `RealizedGainLHCP` and `rETheta`.
    SOLVER_GAINS: "realizedgain" "gain" "dir";
    SOLVER_FIELDS: "re" "e";
}
