// Package compat tests this code against what earlier releases stored, sent and promised.
//
// Each folder of testdata/releases was written by one release, through record.sh,
// and never changes. The tests use only the public packages and the built command,
// so that they also run in a release's checkout, where -record writes its folder.
package compat
