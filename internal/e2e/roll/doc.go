// Package roll tests the roll and nearest from end to end.
package roll
