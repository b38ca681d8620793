INSERT INTO account (username, password, is_admin) VALUES
    ('ada', 'cirrus-demo', TRUE),
    ('finn', 'nimbus-demo', FALSE);

INSERT INTO station (id, name, city, country, time_zone, elevation, sensor_bias, retired) VALUES
    ('6f1c2a9e-4b7d-4e35-9a08-d3c51b7e2f64', 'Tagus Quay', 'Lisbon', 'PT', 'Europe/Lisbon', 12, 1, FALSE),
    ('b83e57d0-19ac-4c62-8f4b-70e9a6d215c3', 'Old Lighthouse', 'Bergen', 'NO', 'Europe/Oslo', 31, NULL, TRUE),
    ('2d94f0b6-c358-47a1-b6e2-5a8f13c09d77', 'Glacier Ridge', 'Zermatt', 'CH', 'Europe/Zurich', 3135, -2, FALSE),
    ('e05a7c41-82f9-4d1b-a3c7-9b64d8f0e152', 'Palm Grove', 'Marrakesh', 'MA', 'Africa/Casablanca', 466, 0, FALSE);

INSERT INTO forecast (station_id, forecast_day, low, high, sky) VALUES
    ('6f1c2a9e-4b7d-4e35-9a08-d3c51b7e2f64', '2025-04-12', 54, 68, 'sunny'),
    ('b83e57d0-19ac-4c62-8f4b-70e9a6d215c3', '2019-11-03', 36, 45, 'precip'),
    ('2d94f0b6-c358-47a1-b6e2-5a8f13c09d77', '2025-01-20', -8, 14, 'precip'),
    ('e05a7c41-82f9-4d1b-a3c7-9b64d8f0e152', '2025-07-28', 77, 108, 'sunny'),
    ('6f1c2a9e-4b7d-4e35-9a08-d3c51b7e2f64', '2025-04-13', 52, 61, 'cloudy');
