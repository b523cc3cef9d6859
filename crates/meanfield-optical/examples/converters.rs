//! The converters that the mean field promises, and those that a loss of 1e-9 takes.

use meanfield_optical::{Model, Params, Port, Result, Sizes, published, refined};

fn main() -> Result<()> {
    let ports = vec![Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6).with_count(4)];
    for wavelengths in [100, 200, 400, 800] {
        let params =
            Params::new(ports.clone()).with_wavelengths(wavelengths).with_conversion_ratio(1.0);
        let model = Model::new(&params)?;
        let promised = published::solve(&model)?.min_conversion_ratio * 4.0 * wavelengths as f64;
        let needed =
            refined::solve(&model)?.min_converters.map_or("out of reach".into(), |c| c.to_string());
        println!("{wavelengths} wavelengths: mean field {promised:.0}, for 1e-9 {needed}");
    }
    Ok(())
}
