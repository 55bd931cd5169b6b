package profile

// Bin is a bar of a histogram: the rows from Lower up to, but not including, Upper.
type Bin struct {
	Lower     Number  `json:"lower"`
	Upper     Number  `json:"upper"`
	Rows      float64 `json:"rows"`
	RowsLower float64 `json:"rows_lower"`
	RowsUpper float64 `json:"rows_upper"`
	// Outliers marks a bin at either end that is wider than the others. The last holds its Upper.
	Outliers bool `json:"outliers,omitempty"`
}
