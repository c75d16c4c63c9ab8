name: gabls4
description: A summer day and a very stable night at Dome C, Antarctica (GABLS4 stage 3)
source: Couvreux et al. (2020); values from the DEPHY-SCM driver by R. Roehrig
start: 2009-12-11 00:00 # UTC; 08:00 local time
duration: 36 h
site: {latitude: -75.1, surface_pressure: 651 hPa}
grid: {top: 1000, levels: 128, first_spacing: 1}
# DEPHY's drivers set the geostrophic wind to 0 at the ground, so their results differ a little.
initial:
  u: &u {z: [0, 655, 702, 1044], values: [1.25, 1.25, 1.27, 2.13]}
  v: &v {z: [0, 655, 702, 1044], values: [4.5, 4.5, 4.7, 5.35]}
  theta:
    z: [0, 2.5, 7.5, 38.1, 43.4, 296.2, 751.2, 1043.5]
    values: [271.3, 271.31, 271.11, 275.13, 275.36, 278.39, 281.9, 284.17]
forcing: {geostrophic_u: *u, geostrophic_v: *v}
surface:
  z0m: 1 mm
  z0h: 0.1 mm
  temperature:
    time_units: h
    time: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18,
           19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36]
    values: [241.5, 243.29, 245.0, 246.35, 247.07, 247.44, 247.43, 247.05, 246.4, 245.1,
             243.31, 241.21, 238.86, 236.67, 234.43, 233.04, 231.92, 231.24, 231.15, 231.71,
             232.79, 234.58, 236.5, 238.82, 241.25, 243.23, 244.88, 246.17, 247.0, 247.46,
             247.36, 246.67, 245.8, 244.38, 242.71, 240.54, 237.69]
closure: sorbjan
