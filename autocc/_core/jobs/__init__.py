"""The compiled half of each public function: a loop round the engine."""
