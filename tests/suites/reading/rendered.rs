//! Whole listings as text, so that a change to their look is seen. The code is the Dart SDK's (BSD licence).

use dartscope_core::View;
use dartscope_core::export::{Passage, plain_text};
use dartscope_tests::trial;
use libtest_mimic::Trial;

use crate::obfuscation::open;

pub fn trials() -> Vec<Trial> {
    let render = |id: &'static str| {
        trial(format!("reading::rendered::{id}"), [id], move |[sample]| {
            let app = open(sample);
            let passage = Passage::function(&app, app.functions_named("int.parse")[0].address).unwrap();
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(id, plain_text(&[passage], View::Both));
            });
        })
    };
    ["sass-3.9-arm64", "sass-3.9-arm", "sass-3.9-x64"].map(render).into()
}
