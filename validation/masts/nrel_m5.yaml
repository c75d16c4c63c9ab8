source: The M5 mast of NREL's National Wind Technology Center in October 2012
base: {file: ../../../shared/data/nrel_m5/2012_October.csv}
site: {latitude: 39.91, longitude: -105.23}
