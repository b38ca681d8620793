-- Passwords are in the clear because these accounts guard nothing but this demo.
CREATE TABLE account (
    username VARCHAR(30) PRIMARY KEY,
    password VARCHAR(60) NOT NULL,
    is_admin BOOLEAN NOT NULL
);

CREATE TABLE station (
    id UUID PRIMARY KEY,
    name VARCHAR(120) NOT NULL UNIQUE,
    city VARCHAR(120) NOT NULL,
    country CHAR(2) NOT NULL,
    time_zone VARCHAR(40) NOT NULL,
    elevation INT NOT NULL,
    sensor_bias INT DEFAULT 0,
    retired BOOLEAN NOT NULL DEFAULT FALSE
);

CREATE TABLE forecast (
    station_id UUID NOT NULL REFERENCES station (id) ON DELETE CASCADE,
    forecast_day DATE NOT NULL,
    low INT NOT NULL,
    high INT NOT NULL,
    sky VARCHAR(10) NOT NULL,
    PRIMARY KEY (station_id, forecast_day)
);
