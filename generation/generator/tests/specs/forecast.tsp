scalar Fahrenheit extends int32;
scalar Mph extends int32;

/** A share of a hundred. */
@minValue(0)
@maxValue(100)
scalar Percentage extends int32;

model TempRange {
  /** The coldest moment. */
  low: Fahrenheit;
  high: Fahrenheit;
}
model WindSpeedRange { min: Mph; max: Mph; }

model Sunny {}
model Cloudy {}
model Precip { stormWatch: boolean; }

@discriminated
union ForecastInfo { sunny: Sunny; cloudy: Cloudy; precip: Precip; }

model Forecast {
  temp: TempRange;
  windSpeed: WindSpeedRange;
  info: ForecastInfo;
  hourly: Array<Percentage>;
}

op recommendedActivities(v: Forecast): Array<string> {
  // A body, as the paper prints one.
}
