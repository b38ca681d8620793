<?xml version="1.0"?>
<item id="1">sample</item>
