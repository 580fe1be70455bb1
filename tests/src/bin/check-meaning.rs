//! Lists the functions of an app whose IR and machine code differ when they are run, and counts the rest.

use dartscope_core::App;
use dartscope_tests::meaning::Checker;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().ok_or("usage: check-meaning FILE [ONE_IN]")?;
    let one_in = arguments.next().map_or(Ok(1), |text| text.parse())?;
    let app = App::from_bytes(&std::fs::read(file)?)?;
    print!("{}", Checker::new(app.internals()).check_all(one_in));
    Ok(())
}
