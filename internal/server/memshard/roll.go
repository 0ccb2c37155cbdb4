package memshard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// DescribeRoll comes before the roller's other calls, and makes it.
func (m *memShard) DescribeRoll(ctx context.Context) (shard.RollInfo, error) {
	if m.ix == nil || m.ix.Len() == 0 {
		return shard.RollInfo{}, nil
	}
	table, err := m.ix.Rolled(ctx)
	if err != nil {
		return shard.RollInfo{}, err
	}
	m.Roller = rolled.NewRoller(table)
	return m.Roller.DescribeRoll(ctx)
}
