//! Leads from calls into well-known libraries, with the values of their arguments.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::apis::{self, Api, CRYPTO_PACKAGES, Form};
use super::values::{Body, HOLE, Known, Reading, Scope};
use super::{Finder, Lead, Topic, true_name};
use crate::App;
use crate::ir::{Builtin, Op, Value};
use crate::program::{ClassId, CodeId, CodeRole, Program, package_of};
use crate::references::index::Target;

/// A function that passes its parameter on is read again for each of its callers, if it has no more than this.
const MOST_CALLERS: usize = 100;
const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/// Makes a lead from what is known in a scope.
pub(super) type Describe<'a> = &'a dyn Fn(&mut Reading, &Scope) -> Option<Lead>;

impl Finder {
    /// Adds the lead for `value`. Where that depends on its function's parameters, as in an app's own wrapper
    /// around `post`, the lead is at each call of that function that makes it more exact.
    pub(super) fn add(&mut self, app: &App, body: &Body, value: Value, describe: Describe) {
        const WRAPPERS: u8 = 2;
        let leads = self.read(app, &[(body, value)], describe, WRAPPERS);
        self.found.extend(leads);
    }

    /// `chain` goes from the lead's own place outwards, through the calls that lead to it.
    fn read(&mut self, app: &App, chain: &[(&Body, Value)], describe: Describe, wrappers: u8) -> Vec<Lead> {
        fn within(
            chain: &[(&Body, Value)],
            caller: Option<(&Scope, Value)>,
            reading: &mut Reading,
            describe: Describe,
        ) -> Option<Lead> {
            let (&(body, call), inner) = chain.split_last()?;
            let scope = Scope { body, caller };
            if inner.is_empty() {
                describe(reading, &scope)
            } else {
                within(inner, Some((&scope, call)), reading, describe)
            }
        }
        let (mut reading, (body, value)) = (Reading::new(app, &mut self.values), chain[chain.len() - 1]);
        let lead = within(chain, None, &mut reading, describe);
        let own = lead.map(|lead| Lead {
            inferred: lead.inferred || reading.inferred,
            ..lead.at(app, body.address_of(value))
        });
        let callers =
            if reading.needs_caller && wrappers > 0 { self.values.callers(body.code.id) } else { Vec::new() };
        let mut leads = Vec::new();
        for &caller in callers.iter().filter(|_| callers.len() <= MOST_CALLERS) {
            let Some(outer) = self.values.body(app, caller) else { continue };
            for (call, _) in
                outer.direct_calls().filter(|&(_, callee)| callee == body.code.id).take(MOST_CALLERS)
            {
                leads.extend(self.read(app, &[chain, &[(&*outer, call)]].concat(), describe, wrappers - 1));
            }
        }
        let count = leads.len();
        leads.retain(|lead| own.as_ref().is_none_or(|own| own.whole_text() != lead.whole_text()));
        let is_explained = count > 0 && leads.len() == count;
        leads.extend(own.filter(|_| !is_explained));
        leads
    }

    pub(super) fn find_calls(&mut self, app: &App, code: CodeId) {
        let program = app.program();
        let matters = |target| match target {
            Target::Code(callee) => match program.role(callee) {
                CodeRole::Allocation(class) => holds_a_key(program, class),
                _ => self.apis.contains_key(&callee),
            },
            _ => false,
        };
        if !app.analyzer.sites_in(code).iter().any(|site| matters(site.target)) {
            return;
        }
        let (url, Some(body)) =
            (program.library_of_code(code).unwrap_or_default(), self.values.body(app, code))
        else {
            return;
        };
        for (call, callee) in body.direct_calls() {
            let Some(&api) = self.apis.get(&callee).filter(|api| !apis::implements(&url, api.topic)) else {
                continue;
            };
            // Inside the SDK, a call says something only if the compiler has moved an app's constant there.
            let form = match api.topic {
                _ if !url.starts_with("dart:") => api.form,
                Topic::Processes | Topic::Ffi if api.form == Form::Call => Form::CallWithConstant,
                _ => continue,
            };
            // One start passes through several of the SDK's functions, of which each can have some of its constants.
            let name = if api.topic == Topic::Processes {
                "Process".into()
            } else {
                written_name(program, &body, call, callee)
            };
            let site = Site { api, call, callee, name };
            let is_inferred = program.code_name(callee).inferred;
            let lead = |text| Lead { inferred: is_inferred, ..Lead::new(api.topic, text) };
            match form {
                Form::Request => self.add(app, &body, call, &|reading, scope| {
                    Some(ranked(lead(site.request(reading, scope))))
                }),
                Form::Lookups => {
                    for lookup in lookups_in(&body, call) {
                        let text = |reading: &mut Reading, scope: &Scope| {
                            format!("{}[{}]", site.name, reading.operand(scope, lookup, 1))
                        };
                        self.add(app, &body, lookup, &|reading, scope| {
                            Some(ranked(lead(text(reading, scope))))
                        });
                    }
                }
                _ => self.add(app, &body, call, &|reading, scope| {
                    Some(ranked(lead(site.call(reading, scope, form)?)))
                }),
            }
        }
        if !apis::is_among(&url, CRYPTO_PACKAGES) {
            self.find_keys(app, &body);
        }
    }

    /// Keys and IVs whose constructors were inlined.
    fn find_keys(&mut self, app: &App, body: &Body) {
        for value in body.function.pinned() {
            let Op::New(shape) = body.function.op(value) else { continue };
            let class = body.function.shapes[shape as usize].class;
            if holds_a_key(app.program(), class) {
                self.add(app, body, value, &|reading, scope| {
                    let key = reading.operands(scope, value).into_iter().find(Known::has_content)?;
                    Some(Lead::new(Topic::Crypto, format!("{}({key})", app.program().class_name(class))))
                });
            }
        }
    }
}

fn holds_a_key(program: &Program, class: ClassId) -> bool {
    let name = program.class_name(class);
    ["Key", "IV", "Hmac", "Nonce"].iter().any(|part| name.contains(part))
        && program
            .library_of(class)
            .is_some_and(|library| apis::is_among(&program.library_url(library), CRYPTO_PACKAGES))
}

/// A lead that has a constant comes before one that has none.
fn ranked(lead: Lead) -> Lead {
    let is_bare = lead.text.ends_with("(…)") || lead.text.ends_with("[…]") || lead.text.ends_with(" ${…}");
    Lead { rank: is_bare.into(), ..lead }
}

/// The name that the source calls. For a private callee, that is the outermost function of its package that was
/// inlined at the call.
fn written_name(program: &Program, body: &Body, call: Value, callee: CodeId) -> String {
    let own = true_name(program, callee);
    let tidy = |name: &str| String::from(name.trim_start_matches("new ").trim_start_matches('_'));
    if !own.rsplit('.').next().is_some_and(|member| member.starts_with('_')) {
        return tidy(&own);
    }
    let (map, url) = (program.source_map(body.code.id), program.library_of_code(callee).unwrap_or_default());
    let frames: Vec<_> = map.frames_ending_at(body.code.end_of(body.function[call].at as usize)).collect();
    let inlined = frames.split_last().map_or(&[][..], |(_, inlined)| inlined);
    let names = inlined.iter().map_while(|frame| {
        let file = program.frame_file(frame.function)?;
        (package_of(&file) == package_of(&url)).then(|| program.frame_name(frame.function))?
    });
    tidy(&names.last().unwrap_or(own))
}

/// The places where the map that `call` gives is indexed or asked for a key.
fn lookups_in(body: &Body, call: Value) -> Vec<Value> {
    let function = &body.function;
    let is_lookup = |&value: &Value| {
        let is_call = matches!(function.op(value), Op::Call(_) | Op::Builtin(Builtin::MapLookup));
        is_call && function[value].args.len() == 2 && function.arg(value, 0) == call
    };
    function.pinned().into_iter().filter(is_lookup).collect()
}

struct Site {
    api: &'static Api,
    call: Value,
    callee: CodeId,
    name: String,
}

impl Site {
    /// The positions of its arguments, without the receiver.
    fn positions(&self, program: &Program, body: &Body) -> core::ops::Range<usize> {
        let constructs = body.function.call(self.call).is_some_and(|call| call.constructs);
        let has_receiver = match program.functions_of(self.callee).first() {
            Some(&function) => program.has_receiver(function),
            // Symbols give only a name. The members of Dio's classes are all instance methods.
            None => self.api.takes_text(),
        };
        usize::from(has_receiver && !constructs)..body.function[self.call].args.len()
    }

    fn request(&self, reading: &mut Reading, scope: &Scope) -> String {
        let (mut method, mut url) = (method_in(&self.name), None);
        // The URL follows the method, if that is an argument. What comes later is headers and a body.
        for position in self.positions(reading.app.program(), scope.body).take(2) {
            match reading.operand(scope, self.call, position) {
                Known::Text(text) if METHODS.contains(&&*text) => method = Some(text),
                Known::Uri(text) => url = url.or(Some(text)),
                // Dio takes a path. If the compiler has dropped that, its body can be in this place.
                Known::Text(text) if self.api.takes_text() && !text.contains([' ', '"']) => {
                    url = url.or(Some(text))
                }
                _ => {}
            }
            if url.is_some() || self.api.takes_text() {
                break;
            }
        }
        format!("{} {}", method.as_deref().unwrap_or("Request to"), url.as_deref().unwrap_or(HOLE))
    }

    fn call(&self, reading: &mut Reading, scope: &Scope, form: Form) -> Option<String> {
        const MOST_ARGUMENTS: usize = 8;
        let positions = self.positions(reading.app.program(), scope.body).take(MOST_ARGUMENTS);
        let mut arguments: Vec<_> =
            positions.map(|position| reading.operand(scope, self.call, position)).collect();
        arguments.retain(|known| *known != Known::Null);
        if !arguments.iter().any(Known::has_content) {
            return (form == Form::Call).then(|| format!("{}(…)", self.name));
        }
        if let (Form::Symbol, [_library, symbol, ..]) = (form, &arguments[..]) {
            return Some(format!("@Native({symbol})"));
        }
        let mut arguments: Vec<_> = arguments.iter().map(Known::to_string).collect();
        arguments.dedup_by(|one, other| one == other && one == "…");
        Some(format!("{}({})", self.name, arguments.join(", ")))
    }
}

/// `POST` for `post`, `Client.post` and `postUrl`.
fn method_in(name: &str) -> Option<String> {
    let member = name.rsplit('.').next()?.trim_end_matches("Url").trim_end_matches("Uri");
    let method = if matches!(member, "read" | "readBytes" | "download") {
        "GET".into()
    } else {
        member.to_uppercase()
    };
    METHODS.contains(&&*method).then_some(method)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_method_from_the_name() {
        let methods =
            ["post", "DioMixin.deleteUri", "HttpClient.getUrl", "read", "BaseClient._sendUnstreamed"]
                .map(method_in);
        assert_eq!(
            methods.each_ref().map(Option::as_deref),
            [Some("POST"), Some("DELETE"), Some("GET"), Some("GET"), None]
        );
    }
}
