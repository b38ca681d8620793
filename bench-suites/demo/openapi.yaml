openapi: 3.0.0
info:
  title: Forecast
  version: 1.0.0
  description: Keeps the forecasts of weather stations, and gives advice for a day outdoors.
tags: []
paths:
  /activities:
    post:
      operationId: recommendedActivities
      description: Recommends what to do on a day with this forecast.
      parameters: []
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: string
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Forecast'
  /login:
    post:
      operationId: login
      description: Exchanges a user name and a password for a token.
      parameters: []
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Credentials'
  /packing-list:
    get:
      operationId: packingList
      description: Lists what to pack for a trip.
      parameters:
        - name: season
          in: query
          required: true
          schema:
            $ref: '#/components/schemas/Season'
          explode: false
        - name: terrain
          in: query
          required: true
          schema:
            $ref: '#/components/schemas/Terrain'
          explode: false
        - name: transport
          in: query
          required: true
          schema:
            $ref: '#/components/schemas/Transport'
          explode: false
        - name: overnight
          in: query
          required: true
          description: Whether the trip includes a night away from home.
          schema:
            type: boolean
          explode: false
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: string
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
  /stations:
    get:
      operationId: Stations_list
      description: Lists the stations in service, by name.
      parameters:
        - name: city
          in: query
          required: false
          description: Only the stations near this city.
          schema:
            $ref: '#/components/schemas/PlaceName'
          explode: false
        - name: country
          in: query
          required: false
          description: Only the stations in this country.
          schema:
            $ref: '#/components/schemas/CountryCode'
          explode: false
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: '#/components/schemas/Station'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
    post:
      operationId: Stations_create
      description: Registers a station. For administrators.
      parameters: []
      responses:
        '201':
          description: The request has succeeded and a new resource has been created as a result.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Station'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewStation'
      security:
        - BearerAuth: []
  /stations/{stationId}:
    get:
      operationId: Stations_read
      description: Shows one station.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Station'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
    patch:
      operationId: Stations_update
      description: Changes a station. For administrators.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Station'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StationChange'
      security:
        - BearerAuth: []
    delete:
      operationId: Stations_remove
      description: Removes a station with its forecasts. For administrators.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
      responses:
        '204':
          description: There is no content to send for this request, but the headers may be useful.
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
        - BearerAuth: []
  /stations/{stationId}/climate:
    get:
      operationId: Stations_climate
      description: Sums up the forecasts stored for a station.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Climate'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
  /stations/{stationId}/forecasts/{day}:
    get:
      operationId: Forecasts_read
      description: Shows a station's outlook for a day.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
        - name: day
          in: path
          required: true
          schema:
            type: string
            format: date
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Outlook'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
    put:
      operationId: Forecasts_publish
      description: Publishes a station's forecast for a day. A low above the high is refused.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
        - name: day
          in: path
          required: true
          schema:
            type: string
            format: date
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Outlook'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Forecast'
      security:
        - BearerAuth: []
  /stations/{stationId}/sensors:
    post:
      operationId: Sensors_install
      description: Installs a sensor at a station. For administrators.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
      responses:
        '201':
          description: The request has succeeded and a new resource has been created as a result.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Sensor'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewSensor'
      security:
        - BearerAuth: []
  /stations/{stationId}/sensors/{sensorId}:
    get:
      operationId: Sensors_read
      description: Shows one sensor.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
        - name: sensorId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/SensorId'
      responses:
        '200':
          description: The request has succeeded.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Sensor'
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
        default:
          description: An unexpected error response.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      operationId: Sensors_remove
      description: Removes a sensor. For administrators.
      parameters:
        - name: stationId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/StationId'
        - name: sensorId
          in: path
          required: true
          schema:
            $ref: '#/components/schemas/SensorId'
      responses:
        '204':
          description: There is no content to send for this request, but the headers may be useful.
        '400':
          description: The server could not understand the request due to invalid syntax.
        '401':
          description: Access is unauthorized.
        '403':
          description: Access is forbidden.
        '404':
          description: The server cannot find the requested resource.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
        - BearerAuth: []
components:
  schemas:
    Climate:
      type: object
      required:
        - days
        - zone
      properties:
        days:
          type: integer
          format: int32
        meanLow:
          $ref: '#/components/schemas/Fahrenheit'
        meanHigh:
          $ref: '#/components/schemas/Fahrenheit'
        zone:
          type: string
          enum:
            - unknown
            - polar
            - alpine
            - temperate
            - hot
      description: A station's stored forecasts, summed up and corrected for the bias of its sensor.
    Cloudy:
      type: object
    CountryCode:
      type: string
      minLength: 2
      maxLength: 2
      description: A country, as its ISO 3166-1 alpha-2 code.
    Credentials:
      type: object
      required:
        - username
        - password
      properties:
        username:
          type: string
        password:
          type: string
    Fahrenheit:
      type: integer
      format: int32
      description: An air temperature in degrees Fahrenheit.
    Forecast:
      type: object
      required:
        - temp
        - windSpeed
        - info
        - hourly
      properties:
        temp:
          $ref: '#/components/schemas/TempRange'
        windSpeed:
          $ref: '#/components/schemas/WindSpeedRange'
        info:
          $ref: '#/components/schemas/ForecastInfo'
        hourly:
          type: array
          items:
            $ref: '#/components/schemas/Percentage'
          description: The chance of precipitation in each of the coming hours.
      description: The weather expected at one place on one day.
    ForecastInfo:
      type: object
      oneOf:
        - $ref: '#/components/schemas/ForecastInfoSunny'
        - $ref: '#/components/schemas/ForecastInfoCloudy'
        - $ref: '#/components/schemas/ForecastInfoPrecip'
      discriminator:
        propertyName: kind
        mapping:
          sunny: '#/components/schemas/ForecastInfoSunny'
          cloudy: '#/components/schemas/ForecastInfoCloudy'
          precip: '#/components/schemas/ForecastInfoPrecip'
      description: What the sky does for most of the day.
    ForecastInfoCloudy:
      type: object
      required:
        - kind
        - value
      properties:
        kind:
          type: string
          enum:
            - cloudy
        value:
          $ref: '#/components/schemas/Cloudy'
    ForecastInfoPrecip:
      type: object
      required:
        - kind
        - value
      properties:
        kind:
          type: string
          enum:
            - precip
        value:
          $ref: '#/components/schemas/Precip'
    ForecastInfoSunny:
      type: object
      required:
        - kind
        - value
      properties:
        kind:
          type: string
          enum:
            - sunny
        value:
          $ref: '#/components/schemas/Sunny'
    Metres:
      type: integer
      format: int32
      minimum: -500
      maximum: 9000
      description: A height above sea level in metres.
    Mph:
      type: integer
      format: int32
      description: A wind speed in miles per hour.
    NewSensor:
      type: object
      required:
        - kind
      properties:
        kind:
          type: string
          enum:
            - thermometer
            - anemometer
            - rainGauge
      description: What it takes to install a sensor.
    NewStation:
      type: object
      required:
        - name
        - city
        - country
        - timeZone
        - elevation
      properties:
        name:
          allOf:
            - $ref: '#/components/schemas/PlaceName'
          description: No two stations have the same name.
        city:
          allOf:
            - $ref: '#/components/schemas/PlaceName'
          description: The nearest city.
        country:
          $ref: '#/components/schemas/CountryCode'
        timeZone:
          $ref: '#/components/schemas/TimeZone'
        elevation:
          $ref: '#/components/schemas/Metres'
      description: What it takes to register a station.
    Outlook:
      type: object
      required:
        - day
        - temp
        - sky
        - warnings
      properties:
        day:
          type: string
          format: date
        temp:
          $ref: '#/components/schemas/TempRange'
        sky:
          type: string
          enum:
            - sunny
            - cloudy
            - precip
        warnings:
          type: array
          items:
            type: string
          description: What the public should know of this day.
      description: What is stored of a forecast.
    Percentage:
      type: integer
      format: int32
      minimum: 0
      maximum: 100
      description: The chance of rain or snow.
    PlaceName:
      type: string
      minLength: 1
      maxLength: 60
      description: The name of a station or of a city.
    Precip:
      type: object
      required:
        - stormWatch
      properties:
        stormWatch:
          type: boolean
          description: Whether the weather office has issued a storm watch.
      description: Rain, sleet or snow.
    Problem:
      type: object
      required:
        - error
      properties:
        error:
          type: string
      description: Why a request was refused.
    Season:
      type: string
      enum:
        - spring
        - summer
        - autumn
        - winter
    Sensor:
      type: object
      required:
        - id
        - stationId
        - kind
      properties:
        id:
          $ref: '#/components/schemas/SensorId'
        stationId:
          $ref: '#/components/schemas/StationId'
        kind:
          type: string
          enum:
            - thermometer
            - anemometer
            - rainGauge
      description: An instrument at a station.
    SensorId:
      type: string
      format: uuid
      description: The id that a sensor was given when it was installed.
    Session:
      type: object
      required:
        - token
      properties:
        token:
          type: string
          description: Send this as a bearer token.
    Station:
      type: object
      required:
        - id
        - name
        - city
        - country
        - timeZone
        - elevation
        - retired
      properties:
        id:
          $ref: '#/components/schemas/StationId'
        name:
          allOf:
            - $ref: '#/components/schemas/PlaceName'
          description: No two stations have the same name.
        city:
          allOf:
            - $ref: '#/components/schemas/PlaceName'
          description: The nearest city.
        country:
          $ref: '#/components/schemas/CountryCode'
        timeZone:
          $ref: '#/components/schemas/TimeZone'
        elevation:
          $ref: '#/components/schemas/Metres'
        retired:
          type: boolean
          description: A retired station is kept for its records, and can no longer be changed.
      description: A place where the weather is measured.
    StationChange:
      type: object
      properties:
        name:
          $ref: '#/components/schemas/PlaceName'
        timeZone:
          $ref: '#/components/schemas/TimeZone'
        elevation:
          $ref: '#/components/schemas/Metres'
      description: The fields of a station that are to change.
    StationId:
      type: string
      format: uuid
      description: The id that a station was given when it was registered.
    Sunny:
      type: object
    TempRange:
      type: object
      required:
        - low
        - high
      properties:
        low:
          $ref: '#/components/schemas/Fahrenheit'
        high:
          $ref: '#/components/schemas/Fahrenheit'
      description: The coldest and the warmest moment of a day.
    Terrain:
      type: string
      enum:
        - city
        - coast
        - forest
        - desert
        - mountain
    TimeZone:
      type: string
      maxLength: 40
      description: A name from the IANA time zone database.
    Transport:
      type: string
      enum:
        - foot
        - bicycle
        - train
        - car
    WindSpeedRange:
      type: object
      required:
        - min
        - max
      properties:
        min:
          $ref: '#/components/schemas/Mph'
        max:
          $ref: '#/components/schemas/Mph'
      description: The steady wind and the strongest gust of a day.
  securitySchemes:
    BearerAuth:
      type: http
      scheme: Bearer
