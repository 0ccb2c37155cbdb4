package main

// The wheel and the release archives take their version from this line.
const version = "0.1.0"
