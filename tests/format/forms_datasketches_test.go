package format

import (
	"encoding/hex"
	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// Python's datasketches made these of the integers from 1, to 1,000 or, for the t-digest, to 100.
const (
	theirHLL = "0A01070600080202F607F1287DB38D4000000000005A08400000000000000000020000000000000003645212333328553262365210213344" +
		"34132633514322332643323442241233"
	theirTheta = "02040338011ACC9345A54733ACACDD04202A74BAF2ED89D53B6526EE7E230908D7346B47C81C04CDFD38CE4FCD237B1DC4597A3846E8BDF4" +
		"262852175D8FB07D57FA11841B23DA089947CDAF93BC97CB10F4D311C5C25B1483B47F7C437E0B6E1C2F9519F30FAB26228CB9801B7AE761" +
		"2686BE28DD82F8A67DBF2160DDEC687277359844F9282EA5693E78E8DF103D02D93BD746049C02BFE3E5A654068E236AAB2F533B468890CB" +
		"A9F5F704758E3539A3133F1A19755C295702453686D9E12A1FB12A574D24AD01BC298267FA52272FE4EDC8053B004B16B252FFD689559BD8" +
		"02459F1A75577A419BB51E6977BCD09745"
	theirCPC = "0A011007011ECC93B30100000100000000000000C0203540DDF721BA524C91400100000012000000553C279AC532630836C6DCEE62967A67" +
		"CEF3ECE48C1CD88D5EC4BE77E4E05CE3D918466B7A79ED06CAA22BB04BAACFA8DD568882ED51C88C8AFEA9568E8F98ABB82DE1AA43D90100" +
		"65020000"
	theirTDigest = "0201140A000400000D00000000000000000000000000F03F0000000000005940000000000000F03F01000000000000000000000000000040" +
		"01000000000000000000000000000C4002000000000000000000000000001C4005000000000000000000000000002F400C00000000000000" +
		"000000000000414019000000000000000000000000404E401C0000000000000000000000006054400E000000000000000000000000005740" +
		"070000000000000000000000002058400200000000000000000000000080584001000000000000000000000000C058400100000000000000" +
		"00000000000059400100000000000000"
)

func imported(hexadecimal string) func(failer) []byte {
	return func(t failer) []byte {
		return must.Get(scalar("sketch_import", must.Get(hex.DecodeString(hexadecimal)))).([]byte)
	}
}

var (
	exported     = call{"sketch_export"}
	counterReads = append([]call{exported}, distinctReads...)
	tdigestReads = []call{exported, {"sketch_quantile", 0}, {"sketch_quantile_bounds", 0.5}, {"sketch_rank_bounds", 30}}
)

// everyHashedType has integers, doubles, text and blobs, all different.
func everyHashedType(i int) []any {
	return []any{[]any{i, float64(i), fmt.Sprint("user ", i), fmt.Append(nil, i)}[i%4]}
}

// holdsTheCount checks that the bounds hold the number of rows, which are all different.
func holdsTheCount(sketch []byte, rows [][]any) error {
	b, err := scalar("sketch_distinct_bounds", sketch, 0.9999)
	if err == nil && !(b.([]any)[1].(float64) <= float64(len(rows)) && float64(len(rows)) <= b.([]any)[2].(float64)) {
		err = fmt.Errorf("%d values have the bounds %v", len(rows), b)
	}
	return err
}

var _ = register(
	form{Name: "hll_list", Builder: "hll_sketch", Rows: 6, Row: everyHashedType, Canonical: true, Reads: counterReads},
	form{Name: "hll_set", Builder: "hll_sketch", Coarser: []any{0.05}, Rows: 40, Row: everyHashedType, Canonical: true, Reads: counterReads},
	// The running estimate depends on the order of the rows.
	form{Name: "hll_registers", Builder: "hll_sketch", Params: []any{0.15}, Coarser: []any{0.3}, Rows: 2000,
		Row: everyHashedType, Check: holdsTheCount, Reads: counterReads},
	form{Name: "hll_imported", Make: imported(theirHLL), Reads: counterReads},
	form{Name: "theta_exact", Builder: "theta_sketch", Coarser: []any{0.5}, Rows: 40, Row: everyHashedType, Canonical: true,
		Reads: append([]call{exported}, setReads...)},
	form{Name: "theta_sampled", Builder: "theta_sketch", Params: []any{0.3}, Coarser: []any{0.5}, Rows: 2000,
		Row: everyHashedType, Canonical: true, Reads: append([]call{exported}, setReads...)},
	form{Name: "theta_imported", Make: imported(theirTheta), Reads: append([]call{exported}, setReads...)},
	form{Name: "cpc_imported", Make: imported(theirCPC), Reads: counterReads},
	form{Name: "tdigest_imported", Make: imported(theirTDigest), Reads: tdigestReads},
)
