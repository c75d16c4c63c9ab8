source: SHEBA's polar night, from Andreas, Fairall, Guest and Persson (doi:10.5065/D65H7DNS)
base:
  file: ../../../shared/data/sheba/main_file6_hd.txt
  layout:
    columns:
      JD: {quantity: time, units: days since 1996-12-31}
      ws2.5: {quantity: speed, height: 2.5, units: m/s}
      ws10: {quantity: speed, height: 10, units: m/s}
      wd2.5: {quantity: direction, height: 2.5}
      wd10: {quantity: direction, height: 10}
      T2.5: {quantity: temperature, height: 2.5, units: degC}
      T10: {quantity: temperature, height: 10, units: degC}
      q10: {quantity: q, height: 10, units: g/kg}
    missing: [999, 9999]
    utc_offset: 0
site: {latitude: 75.3, longitude: -150}
start: 1997-11-10
duration: 83 d
