"""Painting with a picture that was made over a photograph: each mark goes where its spot of the photograph has gone."""
