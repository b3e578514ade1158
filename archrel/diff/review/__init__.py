"""What a reviewer needs beside the findings: the files, lines and entry points of a change."""
