source: CASES-99, from NSF NCAR EOL (doi:10.5065/D6ZS2TWW)
base: {file: ../../../shared/data/cases99/cases.9910*.nc}
site: {latitude: 37.65, longitude: -96.74}
