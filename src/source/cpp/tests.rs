use super::*;
use crate::source::{Dialect, Extension, Source};

struct Fixed;

impl CppEnvironment for Fixed {
    fn compiler_version(&self) -> String {
        "9.4.7".into()
    }

    fn package_version(&self, package: &str) -> Option<String> {
        (package == "my-lib").then(|| "1.2".into())
    }

    fn compiler_macro(&self, name: &str) -> Option<String> {
        (name == "__SSE2__").then(|| "1".into())
    }

    fn read_header(&self, path: &Path) -> Option<String> {
        match path.to_str()? {
            "include/two.h" => Some("#define TWO 2\n#define ZERO (Lit 0)\n".into()),
            "self.h" => Some("#include \"self.h\"\n#include \"self.h\"\n".into()),
            _ => None,
        }
    }
}

fn read(path: &str, text: &str) -> Result<Source> {
    let macros = vec!["ON".into(), "LEVEL=3".into()];
    let preprocessor = Preprocessor {
        macros,
        include_dirs: vec!["include".into()],
        environment: Some(Arc::new(Fixed)),
        assumed: Vec::new(),
    };
    let mut dialect = Dialect { preprocessor, ..Dialect::default() };
    dialect.extensions.set("CPP");
    Source::decode(path.into(), text.as_bytes(), &dialect)
}

fn words(text: &str) -> String {
    let source = read("A.hs", text).unwrap();
    assert_eq!(source.code().len(), text.len());
    source.code().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn conditions_are_evaluated_as_cpp_does() {
    let prelude = "#include <two.h>\n#define MAX(a, b) ((a) > (b) ? (a) : (b))\n#define LOOP LOOP\n#undef ON\n";
    for condition in [
        "!defined ON && defined(LEVEL) && !UNKNOWN && !LOOP",
        "MAX(MAX(1, TWO), LEVEL) == 3 /* three */",
        "1 + 2 * 3 == 7 && 0x10 == 020 && -1 < 0L && (1 << 3) % 5 == 3",
        "__GLASGOW_HASKELL__ == 904 && \\\n MIN_VERSION_GLASGOW_HASKELL(9,4,7,0)",
        "MIN_VERSION_my_lib(1,2,0) && !MIN_VERSION_my_lib(1,10,0) && !defined(MIN_VERSION_other)",
    ] {
        assert_eq!(words(&format!("{prelude}#if {condition}\nyes\n#else\nno\n#endif\n")), "yes", "{condition}");
    }
}

#[test]
fn one_branch_is_taken_at_each_level() {
    assert_eq!(words("#if 0\n#if 1/\na\n#else\nb\n#endif\n#elif 1\nc\n# elif 1\nd\n#else\ne\n#endif\nf"), "c f");
}

#[test]
fn c_comments_go_and_pragma_ends_stay() {
    assert_eq!(words("a /* é\n#if */ b \"/*\" c\n{-# X\n#-} \"*/\""), "a b \"/*\" c {-# X #-} \"*/\"");
}

#[test]
fn pragmas_count_only_in_the_branch_that_is_taken() {
    let text = "#ifdef ON\n{-# LANGUAGE GADTs #-}\n#else\n{-# LANGUAGE Arrows #-}\n#endif\n";
    let extensions = read("A.hs", text).unwrap().extensions;
    assert!(extensions.has(Extension::Gadts) && !extensions.has(Extension::Arrows));
}

#[test]
fn directives_work_between_bird_tracks() {
    let source = read("A.lhs", "# Title\nprose\n\n#if 0\n> a\n#else\n> b\n#endif\n").unwrap();
    assert_eq!(source.code().trim(), "b");
}

#[test]
fn code_that_no_pass_sees_can_be_searched() {
    let source = read("A.hs", "#include \"two.h\"\n#if 0\nx = M.Neg 1\n-- Add\ny = 2\n#endif\nz = Mul\n").unwrap();
    let line_of = |name| {
        source.inactive_mentions(|word| word == name).first().map(|(_, at)| source.place(*at).line_and_column().0)
    };
    assert_eq!(["Neg", "Add", "Mul"].map(line_of), [Some(3), None, None]);
    assert_eq!(
        source.inactive().iter().map(|span| &source.text()[span.range()]).collect::<Vec<_>>(),
        ["x = M.Neg 1\n-- Add\ny = 2"]
    );
}

#[test]
fn guesses_are_warned_about() {
    let source = read("A.hs", "#include \"lost.h\"\n#if MIN_VERSION_other(1,0,0) && !HAS(x)\nyes\n#endif\n").unwrap();
    assert_eq!((source.code().trim(), source.warnings().count()), ("yes", 3));
}

#[test]
fn broken_directives_are_refused_at_their_place() {
    let doubling: String = (0..60).map(|n| format!("#define M{n} M{0} + M{0}\n", n + 1)).collect();
    for (text, line, message) in [
        ("x\n#if 1\n", 2, "no `#endif`"),
        ("#else\n", 1, "has no `#if`"),
        ("#if 1 +\n#endif\n", 1, "cannot be evaluated"),
        (&format!("#if {}\n#endif\n", "(".repeat(5000)), 1, "cannot be evaluated"),
        (&format!("{doubling}#if M0\n#endif\n"), 61, "cannot be evaluated"),
    ] {
        let error = read("A.hs", text).unwrap_err();
        assert!(error.message.contains(message), "{}", error.message);
        assert_eq!(error.place().unwrap().line_and_column().0, line);
    }
}

#[test]
fn a_header_that_includes_itself_ends() {
    assert_eq!(words("#include \"self.h\"\nx"), "x");
}
