package settings

import (
	"slices"

	"understory/formats/gis"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/stages/stage"
)

const windowForms = "write [xmin, ymin, xmax, ymax], {circle: [x, y, radius]}, the name of a polygon file, or a list of those"

type disc struct {
	Circle [3]float64 `json:"circle" required:"" doc:"The centre's x and y, and the radius."`
}

func (d *Decoder) window(n *Node, target *stage.Window, key string) error {
	window, err := d.shape(n, key)
	if err != nil {
		return err
	}
	if err := window.Validate(); err != nil {
		if mistake := fault.As(err); mistake != nil {
			return fault.New("%s: %s", key, mistake.Problem).At(n.Place).Fix("%s", mistake.Remedy)
		}
		return fault.New("%s: %v", key, err).At(n.Place).Fix(windowForms)
	}
	target.Window = window
	return nil
}

func (d *Decoder) shape(n *Node, key string) (geom.Window, error) {
	switch {
	case n.Shape == Mapping:
		var given disc
		err := d.Decode(n, &given)
		return geom.Disc(geom.Point{X: given.Circle[0], Y: given.Circle[1]}, given.Circle[2]), err
	case n.Shape == Scalar:
		path, err := d.path(n, key)
		if err != nil {
			return geom.Window{}, err
		}
		return gis.ReadWindow(path, d.CRS)
	case len(n.Items) == 0 || slices.ContainsFunc(n.Items, isNumber):
		var box [4]float64
		if err := d.list(n, valueOf(&box), field{key: key}); err != nil {
			return geom.Window{}, fault.As(err).Fix(windowForms)
		}
		return geom.Rect(box[0], box[1], box[2], box[3]), nil
	}
	parts := make([]geom.Window, len(n.Items))
	for i, item := range n.Items {
		var err error
		if parts[i], err = d.shape(item, key); err != nil {
			return geom.Window{}, err
		}
	}
	return geom.Union(parts...), nil
}

func isNumber(n *Node) bool { return setNumber(valueOf(new(float64)), n.Text, "") }
