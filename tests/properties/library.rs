//! The typed interface: it agrees with the routes, and bad arguments are errors.

use larchain::{Body, Budget, Code, Error, Format, Model, Options, Primitive, Request, Route};
use larchain::{arrange, boolean, evaluate, triangulate};

const PLAN: &str = r#"<svg><rect width="4" height="3"/><circle cx="4" cy="1" r="0.7"/><path d="M9 9h1"/></svg>"#;

fn square() -> Model {
    Model::cuboid([0.0, 0.0], [1.0, 1.0])
}

fn refusal(model: Model) -> Error {
    evaluate(model, &Options::new()).unwrap_err()
}

#[test]
fn a_complex_is_written_as_its_route_writes_it() {
    let options = Options::new().flatness(0.05);
    let formats = [
        ("json", Format::Json),
        ("svg", Format::Svg),
        ("obj", Format::Obj),
        ("off", Format::Off),
        ("stl", Format::Stl),
        ("glb", Format::Glb),
    ];
    let model = Model::read(PLAN, &options).unwrap();
    for (route, complex) in [
        (Route::Arrangements, arrange(model.clone(), &options)),
        (Route::Triangulations, triangulate(model.clone(), &options)),
        (Route::Models, evaluate(model, &options)),
    ] {
        let complex = complex.unwrap();
        for (name, format) in formats {
            let request = Request::new(route, &format!("flatness=0.05&format={name}")).unwrap();
            let response = request.run(Body::Whole(PLAN.into()), &Budget::default()).unwrap();
            let mut file = Vec::new();
            let further = complex.write(format, &mut file).unwrap();
            assert!(file == response.chunks.concat(), "{route:?} as {name}");
            let warnings: Vec<_> = complex.warnings().iter().chain(&further).map(ToString::to_string).collect();
            assert_eq!(warnings, response.warnings);
        }
    }
}

#[test]
fn a_boolean_is_written_upright_as_its_route_writes_it() {
    let operands = [("a", Model::cuboid([0.0; 3], [2.0, 3.0, 4.0])), ("b", Model::cuboid([0.0; 3], [1.0; 3]))];
    let mut file = Vec::new();
    boolean("a - b", operands, &Options::new().glb_y_up(true)).unwrap().write(Format::Glb, &mut file).unwrap();
    let body = r#"{"operands": {"a": {"primitive": "box", "max": [2, 3, 4]}, "b": {"primitive": "box", "max": [1, 1, 1]}},
        "expressions": ["a - b"]}"#;
    let sent = |query| {
        let request = Request::new(Route::Booleans, query).unwrap();
        request.run(Body::Whole(body.into()), &Budget::default()).unwrap().chunks.concat()
    };
    assert!(file == sent("format=glb&glb_up=y") && file != sent("format=glb"));
}

#[test]
fn geojson_is_written_as_its_route_writes_it_if_the_properties_were_read() {
    let options = Options::new().flatness(0.05).parents(true).properties(true);
    let mut file = Vec::new();
    arrange(Model::read(PLAN, &options).unwrap(), &options).unwrap().write(Format::GeoJson, &mut file).unwrap();
    let request = Request::new(Route::Arrangements, "flatness=0.05&format=geojson&fields=parents").unwrap();
    let response = request.run(Body::Whole(PLAN.into()), &Budget::default()).unwrap();
    assert!(file == response.chunks.concat());
}

#[test]
fn bad_arrays_and_parameters_are_errors_with_a_place() {
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    assert_eq!(refusal(Model::mesh(corners, [[0, 1, 3]])).code(), Code::BadIndex);
    assert_eq!(refusal(Model::points([[0.0, f64::NAN]])).pointer(), Some("/V/0/1"));
    assert_eq!(refusal(square().translate([1.0, 2.0, 3.0])).code(), Code::DimensionMismatch);
    assert_eq!(refusal(square().rotate_about([0.0; 3], 1.0)).code(), Code::Malformed);
    let disk = Primitive::new("disk").number("radius", f64::INFINITY);
    assert_eq!(refusal(Model::group([square(), disk.into()])).pointer(), Some("/struct/1/radius"));
    for bad in [f64::NAN, f64::INFINITY] {
        for model in [
            square().rotate(bad),
            square().scale([bad, 1.0]),
            square().extrude(bad),
            square().extrude(1.0).rotate_about([1.0, 0.0, 0.0], bad),
            Model::cuboid([0.0, 0.0], [bad, 1.0]),
            Model::segments([[[0.0, 0.0], [bad, 1.0]]]),
        ] {
            assert_ne!(refusal(model).code(), Code::Internal);
        }
    }
    let twice = boolean("a", [("a", square()), ("a", square())], &Options::new()).unwrap_err();
    assert!(twice.detail().contains("given twice"));
    assert_eq!(boolean("a |", [("a", square())], &Options::new()).unwrap_err().pointer(), Some("/expression"));
}

#[test]
fn transforms_may_be_many_and_nesting_is_bounded() {
    let moved = (0..1000).fold(square(), |model, _| model.translate([1.0, 0.0]));
    assert_eq!(evaluate(moved, &Options::new()).unwrap().coordinates()[0], 1000.0);
    let nested = (0..100_000).fold(square(), |model, _| Model::group([model]));
    assert_eq!(refusal(nested).code(), Code::TooComplex);
}

#[test]
fn an_unbounded_result_says_so() {
    let outside = boolean("!a", [("a", square())], &Options::new()).unwrap();
    assert!(outside.is_unbounded() && outside.warnings()[0].message().contains("outside"));
}

#[test]
fn no_flag_or_route_is_named_to_a_program() {
    let budget = Budget::default().with_max_cells(2);
    let error = evaluate(square(), &Options::new().budget(budget.clone())).unwrap_err();
    assert!(error.detail().ends_with("raise the limit on cells"), "{error}");
    budget.cancel();
    assert!(evaluate(square(), &Options::new().budget(budget)).unwrap_err().is_cancellation());
}
