study: sweep
description: A clear night's inversion against the wind at 10 m, over grass and snow (after van de Wiel et al. 2017)
case: gabls1
set:
  name: clear_night
  description: Nine hours of clear night over land
  source: null
  site: {latitude: 52}
  # In the weakest winds the turbulent layer is a few metres deep, and those members say so.
  # Doubling the levels changes no inversion by more than 0.25 K.
  grid: {top: 1500, levels: 48, first_spacing: 1}
  initial:
    u: 3
    theta: {z: [0, 300, 1500], values: [270, 270, 276]}
  # The change is sharp against the wind near the ground, and gradual against the geostrophic wind.
  forcing:
    target_wind: {z: 10, u: 3}
  surface:
    land: {evaporation: false}
  radiation: {scheme: clear_sky, shortwave_down: 0}
  closure: unified
vary:
  forcing.target_wind.u+initial.u: 0.25:7:28
  surface.land.preset: [grass, snow]
variables: [inversion_strength, surface_heat_flux, ground_heat_flux, net_radiation, ustar, bl_height]
times: final
