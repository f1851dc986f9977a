// Package draft collects an instance while a reader finds its parts, and checks the whole.
package draft

import (
	"errors"
	"fmt"
	"slices"

	"github.com/knapsack/knapsack/instance/internal/fault"
	"github.com/knapsack/knapsack/instance/internal/number"
)

// MaxItems is the most items that one instance may have.
const MaxItems = 100_000_000

// Columns names the four columns of a table.
type Columns struct{ Profit, Weight, Quantity, Name string }

// Options are the user's choices that the readers share.
type Options struct {
	Capacity string
	Columns  Columns
	Style    number.Style
}

// A Figure is a number that is still text.
type Figure struct {
	Text string
	Mark number.Mark // the mark that it is known to use
	At   fault.Place
}

// A Draft is an instance being read.
type Draft struct {
	Name             string
	Profits, Weights Column
	Quantities       []int64
	Names            []string
	Capacities       []Figure    // every capacity that the input states
	Mark             number.Mark // the input's decimal mark, if it shows one

	Sheet   string
	Columns Columns
	Notes   []string
}

// Notef records something that the user should know about how the input was read.
func (d *Draft) Notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// Finish settles the capacity, returns it on the weights' scale, and checks that no sum can overflow.
func (d *Draft) Finish(o Options) (int64, error) {
	amount, at, err := d.capacity(o)
	if err != nil {
		return 0, err
	}
	if unit := d.Weights.Unit; amount.Unit != "" && !number.SameUnit(amount.Unit, unit) && (unit != "" || amount.Unit == number.Percent) {
		return 0, at.Errorf("the capacity is in %s, but the weights are not", amount.Unit).
			Ask("--capacity", "in the weights' unit")
	}
	capacity, err := d.Weights.admit(amount.Decimal, at)
	if err != nil {
		return 0, err
	}
	if magnitude(capacity) > MaxSum {
		return 0, d.Weights.tooLarge("the capacity")
	}
	if o.Style.Round != nil {
		d.Notef("numbers rounded to %d decimals", *o.Style.Round)
	}
	return capacity, d.checkSums(capacity)
}

func (d *Draft) capacity(o Options) (number.Amount, fault.Place, error) {
	if o.Capacity != "" {
		amount, err := d.typedCapacity(o)
		return amount, fault.Place{}, err
	}
	if len(d.Capacities) == 0 {
		return number.Amount{}, fault.Place{}, fault.Errorf("the input gives no capacity").Ask("--capacity", "NUMBER")
	}
	amounts := make([]number.Amount, len(d.Capacities))
	for i, figure := range d.Capacities {
		amount, err := number.Parse(figure.Text, number.Style{Mark: figure.Mark, Round: o.Style.Round})
		if err != nil {
			return amount, figure.At, BadNumber(figure.At, "capacity", figure.Text, err)
		}
		amounts[i] = amount
	}
	first := d.Capacities[0]
	if i := slices.IndexFunc(amounts, func(a number.Amount) bool { return a.Decimal != amounts[0].Decimal }); i >= 0 {
		return amounts[0], first.At, d.Capacities[i].At.Errorf("the capacity is %s here, but %s at %s",
			amounts[i], amounts[0], first.At).Ask("--capacity", "NUMBER")
	}
	return amounts[0], first.At, nil
}

// typedCapacity reads --capacity, which need not be spelled like the numbers in the file.
func (d *Draft) typedCapacity(o Options) (number.Amount, error) {
	style := number.Style{Round: o.Style.Round}
	amount, err := number.Parse(o.Capacity, style)
	if errors.Is(err, number.ErrAmbiguous) {
		// Beside a file with decimal commas, 12.000 and 12,000 could each mean either.
		if style.Mark = o.Style.Mark; style.Mark == 0 && d.Mark != number.Comma {
			style.Mark = number.Point
		}
		if amount, err = number.Parse(o.Capacity, style); err == nil {
			d.Notef("--capacity %s read as %s", fault.Quote(o.Capacity), amount)
		}
	}
	if err != nil {
		return amount, BadNumber(fault.Place{}, "--capacity", o.Capacity, err)
	}
	return amount, nil
}
