source: Cabauw in July 2006, from KNMI and the CESAR consortium
base: {file: ../../../shared/data/cabauw/cesar_*.nc}
site: {latitude: 51.971, longitude: 4.927}
