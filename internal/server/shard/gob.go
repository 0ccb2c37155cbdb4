package shard

import "encoding/gob"

// Shards in other processes get their arguments by gob, which must know what each interface may hold.
func init() {
	for _, value := range []any{
		Rim{}, Nearest{}, Peak{}, &Height{}, &BallForm{}, &SlabForm{}, Covering{},
		Corners{}, Closest{}, Coarsest{}, Beyond{}, &Stretch{},
	} {
		gob.Register(value)
	}
}
