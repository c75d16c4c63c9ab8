source: Cabauw in August 2014, from KNMI and the CESAR consortium
base: {file: ../../../shared/data/cabauw_2014/cesar_*.nc}
site: {latitude: 51.971, longitude: 4.927}
