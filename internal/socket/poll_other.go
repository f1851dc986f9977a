//go:build !linux

package socket

func poll(uintptr) {}
