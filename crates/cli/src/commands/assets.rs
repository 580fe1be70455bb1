//! `dartscope assets`.

use std::path::PathBuf;

use clap::Args;
use dartscope_core::browse::{Asset, list_assets, read_asset};

use crate::args::Options;
use crate::failure::Failure;
use crate::files;
use crate::output::{self, Painter, json_line, print_each};
use crate::paint::{DIM, PLAIN};

#[derive(Args)]
pub struct Arguments {
    /// An APK, AAB, XAPK, IPA or other package, or a folder
    file: PathBuf,
    /// The asset to print, by its path in flutter_assets or in the package
    path: Option<String>,
}

/// The one asset that `path` names.
fn find<'a>(assets: &'a [Asset], path: &str) -> Result<&'a Asset, Failure> {
    let by_location = assets.iter().find(|asset| asset.location == path);
    let by_path: Vec<_> = assets.iter().filter(|asset| asset.path == path).collect();
    match (by_location, &by_path[..]) {
        (Some(asset), _) | (None, &[asset]) => Ok(asset),
        (None, []) => Err(Failure::Call(format!("No asset is named {path}. Leave the name out for a list."))),
        (None, several) => {
            let locations: Vec<_> = several.iter().map(|asset| &*asset.location).collect();
            Err(Failure::Call(format!(
                "Several assets are named {path}. Give one of: {}.",
                locations.join(", ")
            )))
        }
    }
}

pub fn run(args: &Arguments, options: &Options, painter: Painter) -> Result<(), Failure> {
    files::with_inputs(&files::given(&args.file, options), |inputs| {
        let assets = list_assets(inputs)?;
        if let Some(path) = &args.path {
            return output::print_file(&read_asset(inputs, find(&assets, path)?)?);
        }
        if assets.is_empty() {
            output::tell(
                "note",
                "No flutter_assets folder is here. It is in the package or the app's folder, not in the binary.",
            );
        }
        let is_shared = |asset: &Asset| {
            let first = assets.partition_point(|other| other.path < asset.path);
            assets.get(first + 1).is_some_and(|next| next.path == asset.path)
        };
        Ok(print_each(&assets, |out, asset| {
            if options.json {
                return json_line(out, asset);
            }
            painter.paint(out, DIM, format_args!("{:>10}  ", asset.size));
            let name = if is_shared(asset) { &asset.location } else { &asset.path };
            painter.paint(out, PLAIN, format_args!("{name}\n"));
        })?)
    })
}
