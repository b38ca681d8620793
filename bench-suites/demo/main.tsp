import "@typespec/http";
import "@typespec/openapi";

using Http;

/** Keeps the forecasts of weather stations, and gives advice for a day outdoors. */
@service(#{ title: "Forecast" })
@OpenAPI.info(#{ version: "1.0.0" })
namespace Weather;

/** An air temperature in degrees Fahrenheit. */
scalar Fahrenheit extends int32;

/** A wind speed in miles per hour. */
scalar Mph extends int32;

/** The chance of rain or snow. */
@minValue(0)
@maxValue(100)
scalar Percentage extends int32;

/** A height above sea level in metres. */
@minValue(-500)
@maxValue(9000)
scalar Metres extends int32;

/** A country, as its ISO 3166-1 alpha-2 code. */
@minLength(2)
@maxLength(2)
scalar CountryCode extends string;

/** A name from the IANA time zone database. */
@maxLength(40)
scalar TimeZone extends string;

/** The name of a station or of a city. */
@minLength(1)
@maxLength(60)
scalar PlaceName extends string;

/** The id that a station was given when it was registered. */
@format("uuid")
scalar StationId extends string;

/** The coldest and the warmest moment of a day. */
model TempRange {
  low: Fahrenheit;
  high: Fahrenheit;
}

/** The steady wind and the strongest gust of a day. */
model WindSpeedRange {
  min: Mph;
  max: Mph;
}

model Sunny {}

model Cloudy {}

/** Rain, sleet or snow. */
model Precip {
  /** Whether the weather office has issued a storm watch. */
  stormWatch: boolean;
}

/** What the sky does for most of the day. */
@discriminated
union ForecastInfo {
  sunny: Sunny,
  cloudy: Cloudy,
  precip: Precip,
}

/** The weather expected at one place on one day. */
model Forecast {
  temp: TempRange;
  windSpeed: WindSpeedRange;
  info: ForecastInfo;

  /** The chance of precipitation in each of the coming hours. */
  hourly: Percentage[];
}

enum Season {
  spring,
  summer,
  autumn,
  winter,
}

enum Terrain {
  city,
  coast,
  forest,
  desert,
  mountain,
}

enum Transport {
  foot,
  bicycle,
  train,
  car,
}

/** What it takes to register a station. */
model NewStation {
  /** No two stations have the same name. */
  name: PlaceName;

  /** The nearest city. */
  city: PlaceName;

  country: CountryCode;
  timeZone: TimeZone;
  elevation: Metres;
}

/** A place where the weather is measured. */
model Station {
  id: StationId;
  ...NewStation;

  /** A retired station is kept for its records, and can no longer be changed. */
  retired: boolean;
}

/** The fields of a station that are to change. */
model StationChange {
  name?: PlaceName;
  timeZone?: TimeZone;
  elevation?: Metres;
}

/** A station's stored forecasts, summed up and corrected for the bias of its sensor. */
model Climate {
  days: int32;
  meanLow?: Fahrenheit;
  meanHigh?: Fahrenheit;
  zone: "unknown" | "polar" | "alpine" | "temperate" | "hot";
}

model Credentials {
  username: string;
  password: string;
}

model Session {
  /** Send this as a bearer token. */
  token: string;
}

/** Why a request was refused. */
@error
model Problem {
  error: string;
}

alias NoStation = NotFoundResponse & Body<Problem>;

/** Exchanges a user name and a password for a token. */
@route("/login")
@post
op login(@body credentials: Credentials): Session | Problem;

/** Recommends what to do on a day with this forecast. */
@route("/activities")
@post
op recommendedActivities(@body v: Forecast): string[] | Problem;

/** Lists what to pack for a trip. */
@route("/packing-list")
@get
op packingList(
  @query season: Season,
  @query terrain: Terrain,
  @query transport: Transport,

  /** Whether the trip includes a night away from home. */
  @query overnight: boolean,
): string[] | Problem;

@route("/stations")
interface Stations {
  /** Lists the stations in service, by name. */
  @get
  list(
    /** Only the stations near this city. */
    @query city?: PlaceName,

    /** Only the stations in this country. */
    @query country?: CountryCode,
  ): Station[] | Problem;

  /** Registers a station. For administrators. */
  @useAuth(BearerAuth)
  @post
  create(@body station: NewStation): (CreatedResponse & Body<Station>) | Problem;

  /** Shows one station. */
  @get
  read(@path stationId: StationId): Station | NoStation | Problem;

  /** Changes a station. For administrators. */
  @useAuth(BearerAuth)
  @patch(#{ implicitOptionality: false })
  update(@path stationId: StationId, @body change: StationChange): Station | NoStation | Problem;

  /** Removes a station with its forecasts. For administrators. */
  @useAuth(BearerAuth)
  @delete
  remove(@path stationId: StationId): NoContentResponse | NoStation | Problem;

  /** Sums up the forecasts stored for a station. */
  @route("/{stationId}/climate")
  @get
  climate(@path stationId: StationId): Climate | NoStation | Problem;
}

/** What is stored of a forecast. */
model Outlook {
  day: plainDate;
  temp: TempRange;
  sky: "sunny" | "cloudy" | "precip";

  /** What the public should know of this day. */
  warnings: string[];
}

@route("/stations/{stationId}/forecasts/{day}")
interface Forecasts {
  /** Shows a station's outlook for a day. */
  @get
  read(@path stationId: StationId, @path day: plainDate): Outlook | NoStation | Problem;

  /** Publishes a station's forecast for a day. A low above the high is refused. */
  @useAuth(BearerAuth)
  @put
  publish(
    @path stationId: StationId,
    @path day: plainDate,
    @body forecast: Forecast,
  ): Outlook | NoStation | Problem;
}

/** The id that a sensor was given when it was installed. */
@format("uuid")
scalar SensorId extends string;

/** What it takes to install a sensor. */
model NewSensor {
  kind: "thermometer" | "anemometer" | "rainGauge";
}

/** An instrument at a station. */
model Sensor {
  id: SensorId;
  stationId: StationId;
  ...NewSensor;
}

@route("/stations/{stationId}/sensors")
interface Sensors {
  /** Installs a sensor at a station. For administrators. */
  @useAuth(BearerAuth)
  @post
  install(
    @path stationId: StationId,
    @body sensor: NewSensor,
  ): (CreatedResponse & Body<Sensor>) | NoStation | Problem;

  /** Shows one sensor. */
  @get
  read(@path stationId: StationId, @path sensorId: SensorId): Sensor | NoStation | Problem;

  /** Removes a sensor. For administrators. */
  @useAuth(BearerAuth)
  @delete
  remove(
    @path stationId: StationId,
    @path sensorId: SensorId,
  ): NoContentResponse | NoStation | BadRequestResponse | UnauthorizedResponse | ForbiddenResponse;
}
