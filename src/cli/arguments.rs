//! Commands and flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, value_parser};

use crate::import::encoding;
use crate::run::shard::{MOST_SHARDS, Shard};

const EXAMPLES: &str = "\
Examples:
  iastudy init                   write study.yaml to start from
  iastudy plan study.yaml        check it, and see how large it is
  iastudy run study.yaml         write the tables to output/study
  iastudy plot output/study      draw the figures and report.html

Exit status:
  0 done    1 a requirement is not met    2 bad input    3 a job or a write failed    130 \
                        interrupted";

const RUN_EXAMPLES: &str = "\
Examples:
  iastudy run studies/psll.yaml
  iastudy run study.yaml --set errors.gain=2% --set 'sweep.errors.phase=[1, 2]' --output tight
  iastudy run study.yaml --shard 2/8";

/// Guaranteed beampattern bounds and worst-case errors for sonar, antenna and microphone arrays
#[derive(Parser)]
#[command(name = "iastudy", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run studies and write their tables; an interrupted run resumes
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Check a study and its files, and show its jobs, time and size; writes nothing
    #[command(after_help = "Example:\n  iastudy plan study.yaml --set array.elements=256")]
    Plan(PlanArguments),
    /// Write a commented study to start from; never overwrites
    #[command(after_help = "Example:\n  iastudy init panel --output radar.yaml")]
    Init(InitArguments),
    /// Draw the figures and report.html from a finished run's tables
    #[command(after_help = "Example:\n  iastudy plot output/study")]
    Plot {
        /// The folder that holds the tables
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Join finished shards into the final tables
    #[command(after_help = "Example:\n  iastudy merge output/study")]
    Merge {
        /// The folder that the shards were run into
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        threads: Threads,
        #[command(flatten)]
        detail: Detail,
    },
    /// Submit a study to Slurm as a job array with a dependent merge
    #[command(
        after_help = "Example:\n  iastudy submit study.yaml --shards 16 -- --time=2:00:00 \
                      --cpus-per-task=8"
    )]
    Submit(SubmitArguments),
    /// Print the study file's JSON Schema, for editors
    #[command(after_help = "Example:\n  iastudy schema > iastudy.schema.json")]
    Schema,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(iastudy completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone, Copy)]
pub struct Threads {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args, Clone, Copy)]
pub struct Detail {
    /// Print only warnings, unmet requirements and errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Print more of the summary, all that the verdict rests on, and every file
    #[arg(short, long, conflicts_with = "quiet")]
    pub verbose: bool,
}

#[derive(Args)]
pub struct Edits {
    /// Change the study as if typed there; an empty value removes the key
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// More of those changes, as a JSON list of KEY=VALUE texts, where a command line would be too long
    #[arg(long, value_name = "FILE", value_parser = edits_in)]
    set_from: Option<EditList>,
}

#[derive(Clone)]
struct EditList(Vec<String>);

fn edits_in(path: &str) -> Result<EditList, String> {
    let (text, _) =
        encoding::read(path.as_ref(), encoding::STUDY_LIMIT).map_err(|why| why.to_string())?;
    serde_json::from_str(&text)
        .map(EditList)
        .map_err(|why| format!("{why}; write a list such as [\"errors.gain=5 %\"]"))
}

impl Edits {
    pub fn all(&self) -> Vec<String> {
        self.set_from
            .iter()
            .flat_map(|list| &list.0)
            .chain(&self.set)
            .cloned()
            .collect()
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// The study files, or - for standard input; all are checked before any runs
    #[arg(required = true, value_name = "STUDY")]
    pub studies: Vec<PathBuf>,
    /// The folder that gets the tables; with several studies, their folders [default:
    /// output/<name>]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    pub edits: Edits,
    /// Run only the Ith of N shares of the jobs, for `iastudy merge` to join
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Start over, without the checkpoint
    #[arg(long)]
    pub fresh: bool,
    /// The time between progress lines, where there is no terminal to draw a bar on
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u16).range(1..))]
    pub progress: u16,
    #[command(flatten)]
    pub detail: Detail,
}

#[derive(Args)]
pub struct PlanArguments {
    /// The study file, or - for standard input
    pub study: PathBuf,
    #[command(flatten)]
    pub edits: Edits,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct InitArguments {
    /// What to start from
    #[arg(value_enum, default_value_t = Template::Line)]
    pub template: Template,
    /// The file to write
    #[arg(short, long, value_name = "FILE", default_value = "study.yaml")]
    pub output: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Template {
    /// A line array with gain, phase and coupling errors
    Line,
    /// Cases and a sweep over a curved sonar
    Sweep,
    /// A planar antenna panel on a u-v map
    Panel,
    /// Microphones at listed positions, with a near source
    Microphones,
    /// A requirement, and the tolerances that it allows
    Budget,
    /// A multibeam sonar with one optimal taper for all its beams
    Echosounder,
    /// A Ka-band panel under an off-axis mask, at a yield and guaranteed
    Satcom,
    /// A differential pair and a superdirective array of microphones
    Headset,
    /// A difference beam, with a budget on its null
    Monopulse,
    /// A 5G panel with downtilt: upper sidelobes, EIRP and the share of units that pass
    BaseStation,
    /// An automotive MIMO radar, with a budget on its delay mismatch
    MimoRadar,
    /// An X-band radar panel with subarrays and a bow, both ways over scan and band
    Aesa,
    /// A focused medical probe with a wide band and dead elements
    Ultrasound,
    /// A towed line of hydrophones, and the largest snake that passes
    TowedArray,
    /// A GNSS antenna that nulls jammers
    AntiJam,
    /// A cylindrical sonar with all its 36 beams
    HullSonar,
    /// A focused ultrasound bowl, with its hot spots on a plane in millimetres
    Therapy,
}

#[derive(Args)]
pub struct SubmitArguments {
    /// The study file
    pub study: PathBuf,
    /// How many array tasks share the jobs
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MOST_SHARDS as i64))]
    pub shards: u32,
    /// The folder that gets the tables; every node must see it [default: output/<name>]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub edits: Edits,
    /// The most tasks that run at once [default: as many as Slurm allows]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_running: Option<u32>,
    /// Start over, without the shards' checkpoints
    #[arg(long)]
    pub fresh: bool,
    /// Passed on to both calls of sbatch
    #[arg(last = true, value_name = "SBATCH OPTIONS")]
    pub sbatch: Vec<OsString>,
}

impl Threads {
    pub fn pool(self) -> Result<rayon::ThreadPool, crate::run::Failure> {
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .stack_size(16 << 20);
        builder.build().map_err(|error| {
            crate::run::Failure::Broken(format!(
                "cannot start the threads: {error}; ask for fewer with --threads"
            ))
        })
    }
}
