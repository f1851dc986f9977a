package reduce

// Each is every reduction of a [Reducer], by itself.
var Each = map[string]func(*Reducer){
	"density": (*Reducer).fixByDensity, "round amounts": (*Reducer).roundRoom, "equals": (*Reducer).mergeEquals,
	"cardinality": (*Reducer).boundCardinality, "dominated": (*Reducer).dropDominated,
}
