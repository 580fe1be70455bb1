//! Whether an app accepts certificates that fail validation.
//!
//! A bad-certificate callback is a closure, and a closure keeps its signature. Its first parameter is an
//! `X509Certificate`, a name that obfuscation leaves alone because the VM looks it up.

use alloc::format;
use alloc::vec::Vec;

use super::values::analysed;
use super::{Lead, Topic};
use crate::App;
use crate::ir::Op;
use crate::program::{ClassId, CodeId, Origin, Program, package_of};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// The type of a closure's first parameter, if that is a certificate.
fn certificate_parameter(program: &Program, function: ObjectId) -> Option<ObjectId> {
    let signature = program.is_closure(function).then(|| program.signature(function))??;
    let r#type = signature.parameters.get(signature.implicit)?.r#type;
    is_from_sdk(program, program.class_of_type(r#type)?, "X509Certificate").then_some(r#type)
}

fn is_from_sdk(program: &Program, class: ClassId, name: &str) -> bool {
    program.class_name(class) == name
        && program.library_of(class).is_some_and(|library| program.library_url(library).starts_with("dart:"))
}

/// What the code returns, if that is always the same.
fn constant_result(app: &App, code: CodeId) -> Option<bool> {
    let (program, body) = (app.program(), analysed(app, code)?);
    let mut results = body.results().map(|result| match body.function.op(result) {
        Op::Bool(value) => Some(value),
        Op::Object(id) => [program.false_object, program.true_object]
            .iter()
            .position(|&other| other == id)
            .map(|at| at == 1),
        _ => None,
    });
    let first = results.next()??;
    results.all(|other| other == Some(first)).then_some(first)
}

/// The callbacks and overrides, and a sentence that sums them up.
pub(super) fn find(app: &App) -> (Vec<Lead>, &'static str) {
    let (program, mut leads) = (app.program(), Vec::new());
    let (mut accepts, mut decides, mut client_rejects) = (false, false, None);
    for function in program.heap().all(Kind::Function) {
        let Some((r#type, code)) = certificate_parameter(program, function).zip(program.code_of(function))
        else {
            continue;
        };
        let library = program.class_of_function(function).and_then(|class| program.library_of(class));
        let url = library.map(|library| program.library_url(library)).unwrap_or_default();
        let (origin, result) = (program.origin_of(&url), constant_result(app, code));
        let text = match result {
            // `HttpClient` wraps the app's callback in one of its own, which is constant if the app never sets any.
            _ if url == "dart:_http" => {
                client_rejects = Some(result == Some(false));
                if result == Some(false) {
                    "HttpClient rejects every bad certificate"
                } else {
                    "HttpClient may ask a callback about bad certificates"
                }
            }
            _ if origin == Origin::Sdk => continue,
            // Dio's `validateCertificate` takes one that may be null, and is an extra check on good ones.
            _ if program.is_nullable(r#type) => "A callback checks certificates that are valid",
            Some(true) => "A callback accepts every bad certificate",
            Some(false) => "A callback rejects every bad certificate",
            None => "A callback decides about bad certificates",
        };
        let is_callback = origin != Origin::Sdk && !program.is_nullable(r#type);
        accepts |= is_callback && result == Some(true);
        decides |= is_callback && result.is_none();
        // So small a function usually shares its code, whose first name and library are another's.
        let lead = Lead::new(Topic::Certificates, text.into()).at(app, program.range(code).address);
        let (name, package) = (Some(program.function_name(function)), package_of(&url).map(Into::into));
        leads.push(Lead { name, origin, package, ..lead });
    }
    for class in program.classes().filter(|&class| {
        program.ancestry(class).skip(1).any(|above| is_from_sdk(program, above, "HttpOverrides"))
    }) {
        for &member in program.members_of(class).iter().take(1) {
            let text = format!("{} overrides how HTTP clients are made", program.class_name(class));
            leads.push(Lead {
                rank: 1,
                ..Lead::new(Topic::Certificates, text).at(app, program.range(member).address)
            });
        }
    }
    let has_tls = app.strings().any(|string| string.string == "SecureSocket_Handshake");
    let verdict = match client_rejects {
        _ if accepts => "Accepts bad certificates wherever this callback is in use.",
        _ if decides => "May accept bad certificates: read the callback.",
        Some(true) => "Does not accept bad certificates in Dart: no callback lets one through.",
        Some(false) => "Cannot tell: no callback that accepts them was found, but HttpClient may have one.",
        None if !has_tls => "None found: the app makes no TLS connection in Dart.",
        None => "No bad-certificate callback was found.",
    };
    (leads, verdict)
}
