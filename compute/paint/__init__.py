"""Drawing tools shared by the renderer and by views that draw extra layers: viewports, lines and scaled pictures."""
