//! Plants a space at the paper's size, reveals two of its vectors, and recovers the rest.

use planted::{Budget, Field, Model, Rng, Solver, Subspace};

fn main() -> planted::Result<()> {
    let model = Model::new(&Field::new(131)?, 60).hints(2);
    let (instance, planted) = model.sample(&mut Rng::from_seed(1), &Budget::unlimited())?;

    let solution = Solver::new().solve(&instance)?;
    println!("{} recovered {} dimensions", solution.method(), solution.basis().rows());

    // At this size no other space fits, so the answer is the planted one.
    assert_eq!(Some(Subspace::span(solution.basis().clone())), planted.map(Subspace::span));
    Ok(())
}
