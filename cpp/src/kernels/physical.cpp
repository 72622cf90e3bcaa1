#include "smolcore/physical.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/air.hpp"
#include "kernels/definition.hpp"
#include "kernels/per_size.hpp"
#include "smolcore/aerosol.hpp"
#include "support/checks.hpp"

namespace smolcore::physical {
namespace {

using detail::boltzmann;
using detail::per_size;
using detail::refuse;
using detail::text;
using detail::trusted_kernel;
using std::numbers::pi;

void require_dimension(double dimension) {
  if (!(dimension >= 1 && dimension <= 3)) {
    refuse("fractal_dimension must lie between 1 and 3, not ", dimension);
  }
}

std::string dimension_text(double dimension) {
  return dimension == 3 ? "" : text(", fractal_dimension=", dimension);
}

/// The diameter that counts for collisions and for drag.
class Shape {
 public:
  explicit Shape(const Fractal& fractal)
      : dimension_(fractal.dimension), primary_(fractal.primary_diameter.value_or(0)) {
    require_dimension(dimension_);
    if (!fractal.primary_diameter) {
      if (dimension_ != 3) refuse("agglomerates need a primary_diameter, in metres");
    } else if (!(primary_ >= 1e-10 && primary_ <= 1e-3)) {
      refuse("primary_diameter must be in metres, between 1e-10 and 1e-3, not ", primary_,
             "; 20 nm is 20e-9");
    }
  }

  [[nodiscard]] double diameter(double x) const {
    if (dimension_ == 3) return aerosol::diameter(x);
    return primary_ * std::pow(x / aerosol::volume(primary_), 1 / dimension_);
  }

  [[nodiscard]] std::string arguments() const {
    return dimension_ == 3 ? "" : text(dimension_text(dimension_), ", primary_diameter=", primary_);
  }

 private:
  double dimension_;
  double primary_;
};

/// The square of the mean thermal speed.
double speed_squared(double temperature, double mass) {
  return 8 * boltzmann * temperature / (pi * mass);
}

/// Fuchs's g = ((d + l)^3 - (d^2 + l^2)^(3/2)) / (3 d l) - d, with the difference divided out.
double boundary_layer(double diameter, double free_path) {
  const double q = free_path / diameter;
  const double a = (1 + q) * (1 + q);
  const double b = 1 + q * q;
  return diameter * (2 * (a * a + a * b + b * b) / (3 * (a * (1 + q) + b * std::sqrt(b))) - 1);
}

Kernel diffusion(std::string name, double temperature, double viscosity, double dimension) {
  require_dimension(dimension);
  const double scale = 2 * boltzmann * temperature / (3 * viscosity);
  const double power = 1 / dimension;
  return trusted_kernel(
      std::move(name),
      per_size([power](double x) { return std::pow(x, power); },
               [scale](double a, double b) { return scale * (2 + (a / b + b / a)); }),
      detail::sum_of_powers({{0, 0, 2 * scale}, {power, -power, 2 * scale}}));
}

Kernel renamed(const Kernel& kernel, std::string name) {
  return trusted_kernel(std::move(name), kernel.definition().function,
                        kernel.definition().factorisation);
}

/// rate (r1 + r2)^3
Kernel swept_by_shear(double rate, std::string name) {
  return renamed(rate * 3 / (4 * pi) * kernels::shear(), std::move(name));
}

}  // namespace

Kernel fuchs(double temperature, double pressure, double density, const Fractal& fractal) {
  const detail::Air air(temperature, pressure);
  detail::require_particle_density(density);
  const Shape shape(fractal);
  struct Particle {
    double diameter;
    double diffusivity;
    double speed_squared;
    double layer_squared;
  };
  const auto describe = [=](double x) {
    const double d = shape.diameter(x);
    const double diffusivity = boltzmann * temperature * air.slip(d) / (3 * pi * air.viscosity * d);
    const double squared = speed_squared(temperature, density * x);
    const double layer = boundary_layer(d, 8 * diffusivity / (pi * std::sqrt(squared)));
    return Particle{d, diffusivity, squared, layer * layer};
  };
  const auto rate = [](const Particle& a, const Particle& b) {
    const double d = a.diameter + b.diameter;
    const double diffusivity = a.diffusivity + b.diffusivity;
    const double resistance = d / (d + 2 * std::sqrt(a.layer_squared + b.layer_squared)) +
                              8 * diffusivity / (d * std::sqrt(a.speed_squared + b.speed_squared));
    return 2 * pi * diffusivity * d / resistance;
  };
  return trusted_kernel(text("fuchs(temperature=", temperature, ", pressure=", pressure,
                             ", density=", density, shape.arguments(), ")"),
                        per_size(describe, rate));
}

Kernel continuum(double temperature, double fractal_dimension) {
  detail::require_kelvin(temperature);
  return diffusion(
      text("continuum(temperature=", temperature, dimension_text(fractal_dimension), ")"),
      temperature, detail::air_viscosity(temperature), fractal_dimension);
}

Kernel free_molecular(double temperature, double density, const Fractal& fractal) {
  detail::require_kelvin(temperature);
  detail::require_particle_density(density);
  const Shape shape(fractal);
  struct Particle {
    double diameter;
    double speed_squared;
  };
  const auto describe = [=](double x) {
    return Particle{shape.diameter(x), speed_squared(temperature, density * x)};
  };
  const auto rate = [](Particle a, Particle b) {
    const double d = a.diameter + b.diameter;
    return pi / 4 * d * d * std::sqrt(a.speed_squared + b.speed_squared);
  };
  return trusted_kernel(text("free_molecular(temperature=", temperature, ", density=", density,
                             shape.arguments(), ")"),
                        per_size(describe, rate));
}

Kernel brownian_liquid(double temperature, double viscosity, double fractal_dimension) {
  detail::require_kelvin(temperature);
  if (!(viscosity >= 1e-5 && viscosity <= 1e15)) {
    refuse("viscosity must be the dynamic one in Pa s, between 1e-5 and 1e15, not ", viscosity,
           "; water has 1e-3");
  }
  return diffusion(text("brownian_liquid(temperature=", temperature, ", viscosity=", viscosity,
                        dimension_text(fractal_dimension), ")"),
                   temperature, viscosity, fractal_dimension);
}

Kernel laminar_shear(double shear_rate) {
  detail::require_not_negative("shear_rate", shear_rate);
  return swept_by_shear(4 * shear_rate / 3, text("laminar_shear(", shear_rate, ")"));
}

Kernel turbulent_shear(double dissipation_rate, double kinematic_viscosity) {
  detail::require_not_negative("dissipation_rate", dissipation_rate);
  detail::require_positive("kinematic_viscosity", kinematic_viscosity);
  return swept_by_shear(std::sqrt(8 * pi / 15 * dissipation_rate / kinematic_viscosity),
                        text("turbulent_shear(", dissipation_rate,
                             ", kinematic_viscosity=", kinematic_viscosity, ")"));
}

Kernel long_kernel() {
  const double threshold = aerosol::volume(100e-6);
  return trusted_kernel("long()", [threshold](double x, double y) {
    const auto [small, large] = std::minmax(x, y);
    return large < threshold ? 9.44e15 * (large * large + small * small) : 5.78e3 * (x + y);
  });
}

Kernel golovin(double b) { return renamed(kernels::additive(b), text("golovin(", b, ")")); }

}  // namespace smolcore::physical
