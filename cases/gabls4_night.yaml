name: gabls4_night
description: The very stable night of GABLS4 at Dome C, as its large-eddy simulations ran it
source: Couvreux et al. (2020), experiment 3
start: 2009-12-11 10:00 # UTC; 18:00 local time
duration: 11 h
site: {latitude: -75.1, surface_pressure: 651 hPa}
grid: {top: 400, levels: 96, first_spacing: 0.25}
initial: # published up to 150 m; the stable air above is added to keep the lid out of reach
  u:
    z: &z [0, 2.5, 12.7, 17.9, 33.4, 49.6, 61.2, 120.2, 150, 400]
    values: [0, 1.42, 2.07, 2.22, 2.34, 2.31, 2.30, 2.27, 2.25, 2.25]
  v: {z: *z, values: [0, 1.62, 2.81, 3.32, 4.32, 4.64, 4.71, 4.84, 4.87, 4.87]}
  theta:
    z: *z
    values: [276.58, 276.58, 277.15, 277.34, 277.63, 277.69, 277.7, 277.71, 277.71, 279]
forcing: {geostrophic_u: 1.25, geostrophic_v: 4.5}
surface:
  z0m: 1 mm
  z0h: 0.1 mm
  similarity: {name: businger_dyer, beta_m: 4.8, beta_h: 7.8}
  temperature:
    time_units: h
    time: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    values: [243.31, 241.21, 238.86, 236.67, 234.43, 233.04, 231.92, 231.24, 231.15, 231.71,
             232.79, 234.58]
closure: unified_edmf
