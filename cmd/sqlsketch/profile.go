package main

import "context"

func profileCommand(context.Context, []string, streams) error {
	return usageError("this build has no profile command")
}
